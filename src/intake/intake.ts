import type { Monitor } from '../common/monitor.js';
import type { Engine } from '../engines/engine.js';
import type { Correction } from '../post/post.js';
import { RAW_TOPIC } from '../post/topics.js';
import type { PostFilter } from '../sources/source.js';
import type { RejectsFile } from '../store/rejects.js';
import { findSeen, markSeen, postIdentity } from '../store/seen.js';
import type { Session } from '../store/session.js';
import type { Store } from '../store/store.js';
import { type PackedPost, toRawRecords } from './packed-posts.js';
import type { PreparedBatch } from './prepare.js';

export interface IntakeContext {
  store: Store;
  engine: Engine;
  monitor: Monitor;
  rejects: RejectsFile;
  filter: PostFilter;
  batchSize: number;
  signal: AbortSignal;
}

/** Counts a prepared batch and keeps its rejects. Returns its posts, still packed. */
export function account({ monitor, rejects }: IntakeContext, prepared: PreparedBatch): Buffer {
  monitor.counts.read += prepared.read;
  monitor.counts.filtered += prepared.filtered;
  rejects.add(prepared.rejects);
  return Buffer.from(prepared.packed.buffer, prepared.packed.byteOffset, prepared.packed.length);
}

/** Keeps the first of each post that is neither stored nor being stored. */
export async function dropDuplicates(
  { store, monitor }: IntakeContext,
  posts: readonly PackedPost[],
  beingStored: readonly PackedPost[] = [],
): Promise<PackedPost[]> {
  const fresh = await keepUnseen(store, posts, new Set(identitiesOf(beingStored)));
  monitor.counts.duplicates += posts.length - fresh.length;
  return fresh;
}

/** One transaction: the posts, all that derives from them, and whatever `alongside` saves. */
export async function storePosts(
  { engine, monitor }: IntakeContext,
  posts: readonly PackedPost[],
  corrections: readonly Correction[] = [],
  alongside?: (transaction: Session) => Promise<void>,
): Promise<void> {
  const newest = posts.reduce((latest, { time }) => Math.max(latest, time), 0);
  await engine.publish({
    topic: RAW_TOPIC,
    records: toRawRecords(posts),
    corrections,
    alongside: async (transaction) => {
      await markSeen(transaction, identitiesOf(posts), newest);
      await alongside?.(transaction);
    },
  });
  monitor.counts.stored += posts.length;
}

/** A file's notices would otherwise be stored again each time that it is read. */
export async function storeNewCorrections(context: IntakeContext, corrections: readonly Correction[]): Promise<void> {
  const named = corrections.map((correction) => ({
    correction,
    identity: postIdentity('', JSON.stringify(correction)),
  }));
  const fresh = await keepUnseen(context.store, named);
  if (fresh.length === 0) return;
  await storePosts(
    context,
    [],
    fresh.map(({ correction }) => correction),
    (transaction) => markSeen(transaction, identitiesOf(fresh), Date.now()),
  );
}

const identitiesOf = (items: readonly { identity: string }[]): string[] => items.map(({ identity }) => identity);

async function keepUnseen<Item extends { identity: string }>(
  store: Store,
  items: readonly Item[],
  met = new Set<string>(),
): Promise<Item[]> {
  if (items.length === 0) return [];
  const distinct = items.filter(({ identity }) => !met.has(identity) && met.add(identity));
  const stored = await store.read((session) => findSeen(session, identitiesOf(distinct)));
  return stored.size === 0 ? distinct : distinct.filter((_, index) => !stored.has(index));
}
