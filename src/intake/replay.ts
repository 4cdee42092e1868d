import { join } from 'node:path';
import { setTimeout as delay } from 'node:timers/promises';
import { allOrFirstError } from '../common/promises.js';
import type { Settings } from '../common/settings.js';
import type { Correction } from '../post/post.js';
import type { Input } from '../sources/files/index.js';
import { explainStoreFailure } from '../store/failures.js';
import { account, dropDuplicates, type IntakeContext, storeNewCorrections, storePosts } from './intake.js';
import { Pace } from './pace.js';
import { type PackedPost, unpack } from './packed-posts.js';
import { readFiles } from './read-files.js';
import { TimeOrder } from './time-order.js';

export interface ReplayOptions {
  inputs: readonly Input[];
  order: 'time' | 'arrival';
  /** A multiple of the posts' own pace. Without it they go as fast as they can. */
  speed: number | undefined;
  settings: Settings;
}

/**
 * Stores saved posts. It keeps no position: the order is the same every time and stored posts are skipped as
 * duplicates, so running the same input again carries on exactly where a killed run stopped.
 */
export async function replay(options: ReplayOptions, context: IntakeContext): Promise<void> {
  const pace = options.speed === undefined ? undefined : new Pace(options.speed);
  let begun = options.order === 'arrival';

  async function storeFresh(posts: readonly PackedPost[]): Promise<void> {
    if (!posts[0]) return;
    if (!begun) await context.engine.beginReplay(posts[0].time);
    begun = true;
    for await (const slice of pace?.slices(posts, context.signal) ?? [posts]) await storePosts(context, slice);
  }

  context.monitor.progress = { phase: 'reading', fraction: 0 };
  try {
    await (options.order === 'time' ? inTimeOrder : inArrivalOrder)(options, context, storeFresh);
  } finally {
    context.monitor.progress = null;
  }
}

type StoreFresh = (posts: readonly PackedPost[]) => Promise<void>;

async function inArrivalOrder(
  { inputs, settings }: ReplayOptions,
  context: IntakeContext,
  storeFresh: StoreFresh,
): Promise<void> {
  for await (const batches of readFiles(inputs, settings, context)) {
    const posts = batches.flatMap((batch) => unpack(account(context, batch)));
    await storeNewCorrections(
      context,
      batches.flatMap(({ corrections }) => corrections),
    );
    for (let start = 0; start < posts.length && !context.signal.aborted; start += context.batchSize) {
      await storeFresh(await dropDuplicates(context, posts.slice(start, start + context.batchSize)));
    }
  }
}

const CORRECTIONS_AT_ONCE = 50_000;

async function inTimeOrder(
  { inputs, settings }: ReplayOptions,
  context: IntakeContext,
  storeFresh: StoreFresh,
): Promise<void> {
  const { store, signal } = context;
  const sorter = new TimeOrder(join(store.scratchFolder, 'time-order'));
  try {
    let corrections: Correction[] = [];
    for await (const batches of readFiles(inputs, settings, context)) {
      for (const batch of batches) sorter.add(account(context, batch));
      corrections = corrections.concat(...batches.map((batch) => batch.corrections));
      if (corrections.length >= CORRECTIONS_AT_ONCE) await storeNewCorrections(context, corrections.splice(0));
    }
    if (signal.aborted) return;
    await storeNewCorrections(context, corrections);

    await playSorted(sorter, context, storeFresh);
  } catch (error) {
    throw explainStoreFailure(error, store.folder);
  } finally {
    sorter.close();
  }
}

/** While DuckDB stores one batch, this thread merges the next and finds its duplicates. */
async function playSorted(sorter: TimeOrder, context: IntakeContext, storeFresh: StoreFresh): Promise<void> {
  const batches = sorter.batches(context.batchSize);
  let played = 0;

  async function next(beingStored: readonly PackedPost[]): Promise<PackedPost[] | undefined> {
    // This lets the other batch reach DuckDB first.
    if (beingStored.length > 0) await delay(1);
    const { done, value } = batches.next();
    if (done) return undefined;
    context.monitor.progress = { phase: 'replaying', fraction: played / sorter.count };
    const posts = unpack(value);
    played += posts.length;
    return dropDuplicates(context, posts, beingStored);
  }

  for (let posts = await next([]); posts && !context.signal.aborted; ) {
    [, posts] = await allOrFirstError([storeFresh(posts), next(posts)]);
  }
}
