// A stretch of the sort file that is in time order. Each post is its time (8 bytes), its size (4) and where its JSON
// starts (4), then its identity and its JSON, each with a newline.
import { readSync } from 'node:fs';
import type { ByteList } from './byte-list.js';
import type { PostBatch } from './post-batch.js';

const HEADER_BYTES = 16;

export interface Run {
  start: number;
  end: number;
  firstTime: number;
  lastTime: number;
}

export function writePost(to: ByteList, { times, identities, lines }: PostBatch, index: number): void {
  const start = to.size;
  to.reserve(HEADER_BYTES);
  to.size += HEADER_BYTES;
  to.addBytes(identities.bytes, identities.starts[index] as number, identities.starts[index + 1] as number);
  const jsonStart = to.size;
  to.addBytes(lines.bytes, lines.starts[index] as number, lines.starts[index + 1] as number);
  to.bytes.writeDoubleLE(times[index] as number, start);
  to.bytes.writeUInt32LE(to.size - start, start + 8);
  to.bytes.writeUInt32LE(jsonStart - start, start + 12);
}

/** Takes no memory until its first post is wanted. */
export class RunReader {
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
  moveTo(batch: PostBatch): boolean {
    this.load(HEADER_BYTES);
    const size = this.buffer.readUInt32LE(this.at + 8);
    this.load(size);
    const { buffer, at } = this;
    const jsonStart = at + buffer.readUInt32LE(at + 12);
    batch.times.push(this.time);
    batch.identities.addLine(buffer, at + HEADER_BYTES, jsonStart);
    batch.lines.addLine(buffer, jsonStart, at + size);
    this.at += size;
    this.position += size;
    if (this.position === this.run.end) return false;
    this.load(HEADER_BYTES);
    this.time = this.buffer.readDoubleLE(this.at);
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
