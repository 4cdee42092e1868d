// Fits rows into the requests of a destination that limits their size.
import { messageOf } from '../common/errors.js';
import type { Refusal, SinkRow } from './sink.js';

interface Limits {
  count: number;
  bytes: number;
}

/** Cuts `items` into runs within both limits. One that is too large by itself is alone in its run. */
export function* inRequests<Item>(
  items: readonly Item[],
  limits: Limits,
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

interface Destination<Item> {
  limits: Limits;
  sizeOf(item: Item): number;
  /** Resolves to the rows that the destination refused by name. */
  send(request: readonly Item[]): Promise<Refusal[] | undefined>;
  /** Whether an error of `send` refuses the whole request for the sake of a row that it does not name. */
  isRefusal(error: unknown): boolean;
}

/** Sends one request at a time. One that is refused whole is halved until the row at fault is alone. */
export async function sendInRequests<Item extends { row: SinkRow }>(
  items: readonly Item[],
  { limits, sizeOf, send, isRefusal }: Destination<Item>,
): Promise<Refusal[]> {
  async function sendOrHalve(request: readonly Item[]): Promise<Refusal[]> {
    try {
      return (await send(request)) ?? [];
    } catch (error) {
      if (!isRefusal(error)) throw error;
      if (request.length <= 1) return request.map(({ row }) => ({ row, cause: messageOf(error) }));
      const half = Math.ceil(request.length / 2);
      return [...(await sendOrHalve(request.slice(0, half))), ...(await sendOrHalve(request.slice(half)))];
    }
  }
  const refusals: Refusal[] = [];
  for (const request of inRequests(items, limits, sizeOf)) refusals.push(...(await sendOrHalve(request)));
  return refusals;
}
