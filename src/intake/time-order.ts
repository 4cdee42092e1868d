import { closeSync, openSync, rmSync, writeFileSync } from 'node:fs';
import { setImmediate } from 'node:timers/promises';
import { BatchPair } from './batch-pair.js';
import { ByteList } from './byte-list.js';
import { PostBatch } from './post-batch.js';
import { type Run, RunReader, writePost } from './sorted-run.js';

const RUN_BYTES = 16 * 2 ** 20;
const MERGE_BYTES = 64 * 2 ** 20;
const POSTS_BETWEEN_PAUSES = 4096;

/** Sorts any number of posts by time, through a file, in bounded memory. Equal times keep their order. */
export class TimeOrder {
  count = 0;
  private readonly file: number;
  private readonly runs: Run[] = [];
  private readonly unsorted = new PostBatch();
  private readonly sorted = new ByteList();

  constructor(
    private readonly path: string,
    private readonly runBytes = RUN_BYTES,
  ) {
    this.file = openSync(path, 'w+');
  }

  add(posts: PostBatch): void {
    this.count += posts.count;
    this.unsorted.addRange(posts, 0, posts.count);
    if (this.unsorted.lines.size >= this.runBytes) this.writeRun();
  }

  /** A batch holds while the next is made, and no longer. */
  async *batches(postsEach: number): AsyncGenerator<PostBatch> {
    this.writeRun();
    const bufferBytes = Math.min(2 ** 20, Math.max(2 ** 12, Math.floor(MERGE_BYTES / this.runs.length)));
    const queue = this.runs
      .map((run) => new RunReader(this.file, run, bufferBytes))
      .sort((a, b) => (a.precedes(b) ? 1 : -1));
    const pair = new BatchPair(postsEach);
    while (queue.length > 0) {
      merge(queue, pair, pair.filling.count + POSTS_BETWEEN_PAUSES);
      if (queue.length > 0 && pair.room > 0) {
        // The transaction of the batch before needs this thread between its statements.
        await setImmediate();
      } else {
        yield pair.filling;
        pair.turn();
      }
    }
  }

  close(): void {
    closeSync(this.file);
    rmSync(this.path, { force: true });
  }

  private writeRun(): void {
    const { unsorted, sorted } = this;
    const timeOf = (index: number | undefined): number => unsorted.times[index ?? 0] as number;
    if (unsorted.count === 0) return;
    const order = unsorted.times.map((_, index) => index).sort((a, b) => timeOf(a) - timeOf(b));
    sorted.size = 0;
    for (const index of order) writePost(sorted, unsorted, index);
    writeFileSync(this.file, sorted.filled);

    const last = this.runs.at(-1);
    const start = last?.end ?? 0;
    const run = { start, end: start + sorted.size, firstTime: timeOf(order[0]), lastTime: timeOf(order.at(-1)) };
    // Posts that follow the last run make it longer.
    if (last && run.firstTime >= last.lastTime) Object.assign(last, { end: run.end, lastTime: run.lastTime });
    else this.runs.push(run);
    unsorted.clear();
  }
}

/** Moves the earliest posts to a batch until it has `count`, or is full. `queue` is in order of next post, last first. */
function merge(queue: RunReader[], pair: BatchPair, count: number): void {
  const hasRoom = (): boolean => pair.filling.count < count && pair.room > 0;
  while (queue.length > 0 && hasRoom()) {
    const reader = queue.pop() as RunReader;
    const rival = queue.at(-1);
    let more = true;
    while (more && hasRoom() && (!rival || reader.precedes(rival))) more = reader.moveTo(pair.filling);
    if (more) queue.splice(placeOf(reader, queue), 0, reader);
  }
}

function placeOf(reader: RunReader, queue: readonly RunReader[]): number {
  let [low, high] = [0, queue.length];
  while (low < high) {
    const middle = (low + high) >>> 1;
    if (queue[middle]?.precedes(reader)) high = middle;
    else low = middle + 1;
  }
  return low;
}
