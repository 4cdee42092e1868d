import { join } from 'node:path';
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

  async function play(posts: readonly PackedPost[]): Promise<void> {
    const fresh = await dropDuplicates(context, posts);
    if (!fresh[0]) return;
    if (!begun) await context.engine.beginReplay(fresh[0].time);
    begun = true;
    for await (const slice of pace?.slices(fresh, context.signal) ?? [fresh]) await storePosts(context, slice);
  }

  context.monitor.progress = { phase: 'reading', fraction: 0 };
  try {
    await (options.order === 'time' ? inTimeOrder : inArrivalOrder)(options, context, play);
  } finally {
    context.monitor.progress = null;
  }
}

type Play = (posts: readonly PackedPost[]) => Promise<void>;

async function inArrivalOrder({ inputs, settings }: ReplayOptions, context: IntakeContext, play: Play): Promise<void> {
  for await (const batches of readFiles(inputs, settings, context)) {
    const posts = batches.flatMap((batch) => unpack(account(context, batch)));
    await storeNewCorrections(
      context,
      batches.flatMap(({ corrections }) => corrections),
    );
    for (let start = 0; start < posts.length && !context.signal.aborted; start += context.batchSize) {
      await play(posts.slice(start, start + context.batchSize));
    }
  }
}

const CORRECTIONS_AT_ONCE = 50_000;

async function inTimeOrder({ inputs, settings }: ReplayOptions, context: IntakeContext, play: Play): Promise<void> {
  const { store, monitor, signal } = context;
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

    let played = 0;
    for (const packed of sorter.batches(context.batchSize)) {
      if (signal.aborted) return;
      const posts = unpack(packed);
      monitor.progress = { phase: 'replaying', fraction: played / sorter.count };
      await play(posts);
      played += posts.length;
    }
  } catch (error) {
    throw explainStoreFailure(error, store.folder);
  } finally {
    sorter.close();
  }
}
