import { useRef, useState } from 'preact/hooks';

/** Rejects with the server's own explanation. */
export async function post(path: string, body: object, signal?: AbortSignal): Promise<Response> {
  const headers = { 'content-type': 'application/json' };
  const response = await fetch(path, { method: 'POST', headers, body: JSON.stringify(body), signal }).catch(() => {
    throw new Error('Warble cannot be reached.');
  });
  if (response.ok) return response;
  const { error } = await response.json().catch(() => ({}));
  throw new Error(error ?? `Warble answered with status ${response.status}.`);
}

export interface Outcome<Answer> {
  answer?: Answer;
  error?: string;
  waiting?: boolean;
}

/** A request that a form sends. Sending it again abandons the one before. */
export function usePost<Answer>(path: string): [Outcome<Answer>, (body: object) => Promise<void>] {
  const [outcome, setOutcome] = useState<Outcome<Answer>>({});
  const current = useRef<AbortController | null>(null);
  async function send(body: object): Promise<void> {
    current.current?.abort();
    current.current = new AbortController();
    const { signal } = current.current;
    setOutcome(({ answer }) => ({ answer, waiting: true }));
    try {
      setOutcome({ answer: await (await post(path, body, signal)).json() });
    } catch (error) {
      if (!signal.aborted) setOutcome({ error: (error as Error).message });
    }
  }
  return [outcome, send];
}
