import { closeSync, openSync, readSync, rmSync, writeSync } from 'node:fs';
import { HEADER_BYTES, PostPacker, sizeAt, startsOf, timeAt } from './packed-posts.js';

const RUN_BYTES = 16 * 2 ** 20;
const MERGE_BYTES = 64 * 2 ** 20;
const BATCH_BYTES = 16 * 2 ** 20;

/** A stretch of the file that is in order. */
interface Run {
  start: number;
  end: number;
  firstTime: number;
}

/** Sorts any number of packed posts by time, through a file, in bounded memory. Equal times keep their order. */
export class TimeOrder {
  count = 0;
  private readonly file: number;
  private readonly runs: Run[] = [];
  private readonly sorted = new PostPacker();
  private unsorted: Buffer[] = [];
  private unsortedBytes = 0;

  constructor(
    private readonly path: string,
    private readonly runBytes = RUN_BYTES,
  ) {
    this.file = openSync(path, 'w+');
  }

  add(packed: Buffer): void {
    this.unsorted.push(packed);
    this.unsortedBytes += packed.length;
    if (this.unsortedBytes >= this.runBytes) this.writeRun();
  }

  /** Two buffers take turns, so a batch holds while the next one is made, and no longer. */
  *batches(postsEach: number): Generator<Buffer> {
    this.writeRun();
    const bufferBytes = Math.min(2 ** 20, Math.max(2 ** 12, Math.floor(MERGE_BYTES / this.runs.length)));
    // In order of their next post, last first.
    const queue = this.runs
      .map((run) => new RunReader(this.file, run, bufferBytes))
      .sort((a, b) => (a.precedes(b) ? 1 : -1));
    let [batch, spare] = [this.sorted, new PostPacker()];
    batch.clear();
    for (let reader = queue.pop(); reader; reader = queue.pop()) {
      const rival = queue.at(-1);
      let more = true;
      while (more && (!rival || reader.precedes(rival))) {
        more = reader.moveTo(batch);
        if (batch.count < postsEach && batch.size < BATCH_BYTES) continue;
        yield batch.packed;
        [batch, spare] = [spare, batch];
        batch.clear();
      }
      if (more) queue.splice(placeOf(reader, queue), 0, reader);
    }
    if (batch.count > 0) yield batch.packed;
  }

  close(): void {
    closeSync(this.file);
    rmSync(this.path, { force: true });
  }

  private writeRun(): void {
    const posts = this.unsorted.flatMap((bytes) =>
      startsOf(bytes).map((start) => ({ bytes, start, time: timeAt(bytes, start) })),
    );
    this.unsorted = [];
    this.unsortedBytes = 0;
    const [first] = posts.sort((a, b) => a.time - b.time);
    if (!first) return;
    this.sorted.clear();
    for (const { bytes, start } of posts) this.sorted.copy(bytes, start);
    const { packed } = this.sorted;
    for (let written = 0; written < packed.length; ) written += writeSync(this.file, packed, written);
    const start = this.runs.at(-1)?.end ?? 0;
    this.runs.push({ start, end: start + packed.length, firstTime: first.time });
    this.count += posts.length;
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

/** Takes no memory until its first post is wanted. */
class RunReader {
  private time: number;
  /** Where the next post is in the file, and in `buffer`. */
  private position: number;
  private at = 0;
  private buffer = Buffer.alloc(0);

  constructor(
    private readonly file: number,
    private readonly run: Run,
    private readonly bufferBytes: number,
  ) {
    this.time = run.firstTime;
    this.position = run.start;
  }

  precedes(other: RunReader): boolean {
    return this.time < other.time || (this.time === other.time && this.position < other.position);
  }

  /** Moves one post, and returns whether there is another. */
  moveTo(packer: PostPacker): boolean {
    this.load(HEADER_BYTES);
    const size = sizeAt(this.buffer, this.at);
    this.load(size);
    packer.copy(this.buffer, this.at);
    this.at += size;
    this.position += size;
    if (this.position === this.run.end) return false;
    this.load(HEADER_BYTES);
    this.time = timeAt(this.buffer, this.at);
    return true;
  }

  private load(needed: number): void {
    if (this.at + needed <= this.buffer.length) return;
    if (this.buffer.length < needed) this.buffer = Buffer.allocUnsafe(Math.max(needed, this.bufferBytes));
    const wanted = Math.min(this.buffer.length, this.run.end - this.position);
    if (readSync(this.file, this.buffer, 0, wanted, this.position) < wanted)
      throw new Error('The sort file was cut short.');
    this.at = 0;
  }
}
