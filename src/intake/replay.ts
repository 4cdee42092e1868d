import { join } from 'node:path';
import { allOrFirstError } from '../common/promises.js';
import type { RecordBatch } from '../engines/records.js';
import type { Correction } from '../post/post.js';
import { RAW_TOPIC } from '../post/topics.js';
import { explainStoreFailure } from '../store/failures.js';
import { BatchPair } from './batch-pair.js';
import type { FileReader } from './file-reader.js';
import { account, dropDuplicates, type IntakeContext, storeNewCorrections, storePosts } from './intake.js';
import { Pace } from './pace.js';
import { PostBatch } from './post-batch.js';
import type { PreparedBatch } from './prepare.js';
import { TimeOrder } from './time-order.js';

export interface ReplayOptions {
  reader: FileReader;
  order: 'time' | 'arrival';
  /** A multiple of the posts' own pace. Without it they go as fast as they can. */
  speed: number | undefined;
}

/** `records` are those of `posts`, as the engine was told to expect them. */
type StoreFresh = (posts: PostBatch, records?: RecordBatch) => Promise<void>;
type Reading = AsyncIterable<PreparedBatch[]>;

/**
 * Stores saved posts. It keeps no position: the order is the same every time and stored posts are skipped as
 * duplicates, so running the same input again carries on exactly where a killed run stopped.
 */
export async function replay({ reader, order, speed }: ReplayOptions, context: IntakeContext): Promise<void> {
  const pace = speed === undefined ? undefined : new Pace(speed);
  let begun = order === 'arrival';

  async function storeFresh(posts: PostBatch, records?: RecordBatch): Promise<void> {
    const [first] = posts.times;
    if (first === undefined) return;
    if (!begun) await context.engine.beginReplay(first);
    begun = true;
    if (!pace) return storePosts(context, posts, { records });
    for await (const slice of pace.slices(posts, context.signal)) await storePosts(context, slice);
  }

  context.monitor.progress = { phase: 'reading', fraction: 0 };
  try {
    if (order === 'time' && !pace) await context.store.tuneFor('bulk');
    const mustSort = order === 'time' && !(await reader.isOrdered);
    const reading = reader.batches(context.store, mustSort ? 'reading' : 'replaying');
    if (order === 'arrival') await playAsRead(reading, context, storeFresh);
    else await play(mustSort ? sort(reading, context) : gather(reading, context), context, storeFresh);
  } catch (error) {
    throw explainStoreFailure(error, context.store.folder);
  } finally {
    context.monitor.progress = null;
  }
}

const correctionsOf = (batches: readonly PreparedBatch[]): Correction[] =>
  batches.flatMap(({ corrections }) => corrections);

/** Stores whatever is ready at once, as a pipe may be slow to give more. */
async function playAsRead(reading: Reading, context: IntakeContext, storeFresh: StoreFresh): Promise<void> {
  for await (const batches of reading) {
    const posts = PostBatch.join(batches.map((batch) => account(context, batch)));
    await storeNewCorrections(context, correctionsOf(batches));
    for (let start = 0; start < posts.count && !context.signal.aborted; start += context.batchSize) {
      const part = posts.slice(start, start + context.batchSize);
      await dropDuplicates(context, part);
      await storeFresh(part);
    }
  }
}

/** While DuckDB stores one batch, this thread makes the next, finds its duplicates and has the engine start on it. */
async function play(batches: AsyncGenerator<PostBatch>, context: IntakeContext, storeFresh: StoreFresh): Promise<void> {
  async function next(beingStored?: PostBatch): Promise<[PostBatch, RecordBatch] | undefined> {
    const { done, value: posts } = await batches.next();
    if (done) {
      // The last batch is being stored, which leaves a core for the jobs that waited.
      context.store.endBulk();
      return undefined;
    }
    await dropDuplicates(context, posts, beingStored);
    const records = posts.toRawRecords();
    if (beingStored && context.store.bulkEnd) await context.engine.parseAhead?.(RAW_TOPIC, records);
    return [posts, records];
  }

  try {
    for (let batch = await next(); batch && !context.signal.aborted; ) {
      const [posts, records] = batch;
      [, batch] = await allOrFirstError([storeFresh(posts, records), next(posts)]);
    }
  } finally {
    await batches.return(undefined);
  }
}

/** Full batches of posts that are in order already. */
async function* gather(reading: Reading, context: IntakeContext): AsyncGenerator<PostBatch> {
  const pair = new BatchPair(context.batchSize);
  for await (const batches of reading) {
    await storeNewCorrections(context, correctionsOf(batches));
    for (const batch of batches) {
      const posts = account(context, batch);
      for (let first = 0; first < posts.count; ) {
        const end = Math.min(first + pair.room, posts.count);
        pair.filling.addRange(posts, first, end);
        first = end;
        if (pair.room > 0) continue;
        yield pair.filling;
        pair.turn();
      }
    }
  }
  if (pair.filling.count > 0) yield pair.filling;
}

const CORRECTIONS_AT_ONCE = 50_000;

async function* sort(reading: Reading, context: IntakeContext): AsyncGenerator<PostBatch> {
  const sorter = new TimeOrder(join(context.store.scratchFolder, 'time-order'));
  try {
    let corrections: Correction[] = [];
    for await (const batches of reading) {
      for (const batch of batches) sorter.add(account(context, batch));
      corrections = corrections.concat(correctionsOf(batches));
      if (corrections.length >= CORRECTIONS_AT_ONCE) await storeNewCorrections(context, corrections.splice(0));
    }
    if (context.signal.aborted) return;
    await storeNewCorrections(context, corrections);

    let played = 0;
    for await (const posts of sorter.batches(context.batchSize)) {
      context.monitor.progress = { phase: 'replaying', fraction: played / sorter.count };
      played += posts.count;
      yield posts;
    }
  } finally {
    sorter.close();
  }
}
