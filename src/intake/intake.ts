import type { Monitor } from '../common/monitor.js';
import type { Engine, Publication } from '../engines/engine.js';
import type { Correction } from '../post/post.js';
import { RAW_TOPIC } from '../post/topics.js';
import type { PostFilter } from '../sources/source.js';
import type { RejectsFile } from '../store/rejects.js';
import { findSeen, markSeen, postIdentity } from '../store/seen.js';
import type { Store } from '../store/store.js';
import { PostBatch } from './post-batch.js';
import type { PreparedBatch } from './prepare.js';
import { findRepeats } from './repeats.js';
import type { Sieve } from './sieve.js';

export interface IntakeContext {
  store: Store;
  engine: Engine;
  monitor: Monitor;
  rejects: RejectsFile;
  filter: PostFilter;
  batchSize: number;
  /** Knows every post in the store, which spares most searches of it. Only a store that began empty has one. */
  sieve: Sieve | undefined;
  signal: AbortSignal;
}

/** Counts a prepared batch and keeps its rejects. Returns its posts. */
export function account({ monitor, rejects }: IntakeContext, prepared: PreparedBatch): PostBatch {
  monitor.counts.read += prepared.read;
  monitor.counts.filtered += prepared.filtered;
  rejects.add(prepared.rejects);
  return prepared.posts;
}

/** Keeps the first of each post that is neither stored nor being stored. */
export async function dropDuplicates(
  { store, monitor, sieve }: IntakeContext,
  posts: PostBatch,
  beingStored?: PostBatch,
): Promise<void> {
  const doubted = sieve?.add(posts.identities) ?? Array.from(posts.times.keys());
  if (doubted.length === 0) return;
  const stored = await store.read((session) => findSeen(session, posts.identitiesAt(doubted)));
  const duplicates = new Set(doubted.filter((_, place) => stored.has(place)));
  for (const index of findRepeats(posts.identities, beingStored?.identities)) duplicates.add(index);
  monitor.counts.duplicates += duplicates.size;
  posts.drop(duplicates);
}

/** One transaction: the posts, what derives from them, and whatever `alongside` saves. */
export async function storePosts(
  { engine, monitor }: IntakeContext,
  posts: PostBatch,
  { records = posts.toRawRecords(), alongside, ...options }: Partial<Omit<Publication, 'topic'>> = {},
): Promise<void> {
  const newest = posts.times.reduce((latest, time) => Math.max(latest, time), 0);
  await engine.publish({
    topic: RAW_TOPIC,
    records,
    ...options,
    alongside: async (transaction) => {
      await markSeen(transaction, posts.identityList, newest);
      await alongside?.(transaction);
    },
  });
  monitor.counts.stored += posts.count;
}

/** A file's notices would otherwise be stored again each time that it is read. */
export async function storeNewCorrections(context: IntakeContext, corrections: readonly Correction[]): Promise<void> {
  if (corrections.length === 0) return;
  const distinct = new Map(corrections.map((correction) => [postIdentity('', JSON.stringify(correction)), correction]));
  const stored = await context.store.read((session) => findSeen(session, [...distinct.keys()].join('\n')));
  const fresh = new Map([...distinct].filter((_, index) => !stored.has(index)));
  if (fresh.size === 0) return;
  await storePosts(context, new PostBatch(), {
    corrections: [...fresh.values()],
    alongside: (transaction) => markSeen(transaction, [...fresh.keys()].join('\n'), Date.now()),
  });
}
