import { answer, serveHttp } from './harness.js';

export const TOKEN = 'synthetic-token';

/** A synthetic status that reached the server at `time`. */
export const status = (n, time, fields = {}) => ({
  id: String((BigInt(time) << 16n) + BigInt(n)),
  created_at: new Date(time).toISOString(),
  content: `<p>status ${n}</p>`,
  account: { id: '1', acct: 'synthetic' },
  tags: [],
  ...fields,
});

export const event = (name, data) =>
  `event: ${name}\ndata: ${typeof data === 'string' ? data : JSON.stringify(data)}\n\n`;
export const updates = (statuses) => statuses.map((one) => event('update', one)).join('');

/**
 * A Mastodon server whose streaming host is not its API host. `timeline` is oldest first. Each stream takes the next of
 * `streams`, and each timeline call the next of `timelineFaults`; both get the response.
 */
export async function startMastodon({ timeline = [], streams = [], timelineFaults = [] }) {
  const refuse = (response) => answer(response, 401, { error: 'The access token is invalid' });
  const streaming = await serveHttp(({ token }, response) => {
    if (token !== TOKEN) return refuse(response);
    const step = streams.shift();
    if (step?.refuse) return answer(response, ...step.refuse);
    response.writeHead(200, { 'content-type': 'text/event-stream' }).write(':)\n');
    step?.(response);
  });
  const api = await serveHttp(({ path, query, token }, response) => {
    if (path === '/api/v2/instance') {
      return answer(response, 200, { configuration: { urls: { streaming: streaming.url.replace('http', 'ws') } } });
    }
    if (!path.startsWith('/api/v1/timelines/')) return answer(response, 404, { error: 'Not found' });
    if (token !== TOKEN) return refuse(response);
    const fault = timelineFaults.shift();
    if (fault) return fault(response);
    const limit = Math.min(Number(query.limit ?? 20), 40);
    const page = query.min_id
      ? timeline.filter(({ id }) => BigInt(id) > BigInt(query.min_id)).slice(0, limit)
      : timeline.slice(-limit);
    answer(response, 200, page.reverse());
  });
  return { url: api.url, api, streaming };
}
