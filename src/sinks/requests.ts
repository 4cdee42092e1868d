// Fits rows into the requests of a destination that limits their size.
import { messageOf } from '../common/errors.js';
import type { Refusal, SinkRow } from './sink.js';

/** Cuts `items` into runs within both limits. One that is too large by itself is alone in its run. */
export function* inRequests<Item>(
  items: readonly Item[],
  limits: { count: number; bytes: number },
  sizeOf: (item: Item) => number,
): Generator<Item[]> {
  let request: Item[] = [];
  let bytes = 0;
  for (const item of items) {
    const size = sizeOf(item);
    if (request.length > 0 && (request.length >= limits.count || bytes + size > limits.bytes)) {
      yield request;
      request = [];
      bytes = 0;
    }
    request.push(item);
    bytes += size;
  }
  if (request.length > 0) yield request;
}

/** For a destination that refuses a whole request without naming the row: halves it until that row is alone. */
export async function sendOrHalve<Item extends { row: SinkRow }>(
  items: readonly Item[],
  send: (items: readonly Item[]) => Promise<Refusal[] | undefined>,
  isRefusal: (error: unknown) => boolean,
): Promise<Refusal[]> {
  try {
    return (await send(items)) ?? [];
  } catch (error) {
    if (!isRefusal(error)) throw error;
    if (items.length <= 1) return items.map(({ row }) => ({ row, cause: messageOf(error) }));
    const half = Math.ceil(items.length / 2);
    const first = await sendOrHalve(items.slice(0, half), send, isRefusal);
    return [...first, ...(await sendOrHalve(items.slice(half), send, isRefusal))];
  }
}
