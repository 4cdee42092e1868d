// `warble.seen` has the digest and time of each stored post. Intake looks there for duplicates, and the corrections
// job for the time at which a deleted post's rows are.
import * as crypto from 'node:crypto';
import { appendColumns, bigintsOf, doublesOf, readColumns } from './columns.js';
import { DIGEST_BYTES } from './index/hash-file.js';
import { takeOffsets } from './positions.js';
import type { Session } from './session.js';
import type { Store } from './store.js';

export { DIGEST_BYTES };

/** The position that holds the largest `_offset` given out in `warble.seen`. */
export const LAST_SEEN = 'store:seen';

export interface PostKeys {
  /** Each post's `digestOf`, end to end. */
  digests: Buffer;
  times: Float64Array;
}

const SEPARATOR = /[% \n]/;
const escaped = (part: string): string =>
  SEPARATOR.test(part) ? part.replace(new RegExp(SEPARATOR, 'g'), encodeURIComponent) : part;

/** What makes a post the same post, with a character for each byte. */
export function digestOf(network: string, id: string): string {
  const identity = `${escaped(network)} ${escaped(id)}`;
  // `hash` takes half the time, and came with Node 20.12.
  return crypto.hash?.('md5', identity, 'binary') ?? crypto.createHash('md5').update(identity).digest('binary');
}

/** `digestOf` in SQL, for two expressions. */
export function digestSql(network: string, id: string): string {
  // Looking costs far less than replacing nothing.
  const escapedSql = (part: string): string => `
    CASE WHEN contains(${part}, '%') OR contains(${part}, ' ') OR contains(${part}, chr(10))
      THEN replace(replace(replace(${part}, '%', '%25'), ' ', '%20'), chr(10), '%0A') ELSE ${part} END`;
  return `md5_number(${escapedSql(network)} || ' ' || ${escapedSql(id)})`;
}

export const keysOf = (posts: readonly { network: string; id: string; time: number }[]): PostKeys => ({
  digests: Buffer.from(posts.map(({ network, id }) => digestOf(network, id)).join(''), 'binary'),
  times: Float64Array.from(posts, ({ time }) => time),
});

/** The keys are as `digestOf` gives them. */
export function timesByDigest({ digests, times }: PostKeys): Map<string, number> {
  const digestAt = (index: number): string =>
    digests.toString('binary', index * DIGEST_BYTES, (index + 1) * DIGEST_BYTES);
  return new Map(Array.from(times, (time, index) => [digestAt(index), time]));
}

/** The time of each stored post that has one of these digests. */
export async function timesOfStored(session: Session, store: Store, wanted: Buffer): Promise<Map<string, number>> {
  const rows = await store.seen.matches(session, wanted);
  const [digests, times] = rows ? await readColumns(session, `SELECT digest, time::DOUBLE FROM ${rows}`) : [];
  return digests ? timesByDigest({ digests, times: doublesOf(times) }) : new Map();
}

/** Whether any post has been stored in this folder. */
export async function hasSeenAny(session: Session): Promise<boolean> {
  return (await session.rows('SELECT 1 FROM warble.seen LIMIT 1')).length > 0;
}

/** The indexes of the posts that are neither stored nor a repeat of one before them. */
export async function findNew(store: Store, { digests, times }: PostKeys): Promise<number[]> {
  const [stored = Buffer.alloc(0)] = await store.read(async (session) => {
    const rows = await store.seen.candidates(session, digests);
    return rows ? readColumns(session, `SELECT digest FROM ${rows}`) : [];
  });
  const all = Buffer.concat([stored, digests]);
  const storedCount = stored.length / DIGEST_BYTES;
  const words = new Int32Array(all.buffer, all.byteOffset, all.length / 4);
  const isSame = (a: number, b: number): boolean =>
    words[4 * a] === words[4 * b] &&
    words[4 * a + 1] === words[4 * b + 1] &&
    words[4 * a + 2] === words[4 * b + 2] &&
    words[4 * a + 3] === words[4 * b + 3];
  // A hash table of indexes, counted from 1. A `Set` would need a string for each digest, and take ten times as long.
  const slots = new Int32Array(2 * (storedCount + times.length) + 1);
  const fresh: number[] = [];
  for (let index = 0; index < storedCount + times.length; index++) {
    let slot = ((words[4 * index] as number) >>> 1) % slots.length;
    while (slots[slot] && !isSame(index, (slots[slot] as number) - 1)) slot = (slot + 1) % slots.length;
    if (slots[slot]) continue;
    slots[slot] = index + 1;
    if (index >= storedCount) fresh.push(index - storedCount);
  }
  return fresh;
}

export async function markSeen(transaction: Session, { digests, times }: PostKeys): Promise<void> {
  if (times.length === 0) return;
  const first = await takeOffsets(transaction, LAST_SEEN, times.length);
  const appender = await transaction.connection.createAppender('seen', 'warble');
  try {
    const offsets = times.map((_, index) => first + index);
    appendColumns(appender, times.length, [digests, bigintsOf(times), bigintsOf(offsets)]);
  } finally {
    appender.closeSync();
  }
}
