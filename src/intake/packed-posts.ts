import type { RecordBatch } from '../engines/records.js';
import { POST_SHAPE } from '../post/post.js';
import { postIdentity } from '../store/seen.js';

// Posts that are ready for the raw topic, packed so that they cross threads and are sorted on disk without being
// parsed again. Each is its time (8 bytes), its size (4), where its id and its JSON start (4 each), then the network,
// the id, and the JSON with its newline.
export const HEADER_BYTES = 20;

export const timeAt = (bytes: Buffer, start: number): number => bytes.readDoubleLE(start);
export const sizeAt = (bytes: Buffer, start: number): number => bytes.readUInt32LE(start + 8);

/** Where each post starts. */
export function startsOf(packed: Buffer): number[] {
  const starts: number[] = [];
  for (let start = 0; start < packed.length; start += sizeAt(packed, start)) starts.push(start);
  return starts;
}

export class PostPacker {
  private bytes: Buffer;
  size = 0;
  count = 0;

  constructor(capacity = 1 << 16) {
    this.bytes = Buffer.allocUnsafeSlow(capacity);
  }

  add(time: number, network: string, id: string, json: string): void {
    // A UTF-16 unit takes at most three bytes in UTF-8.
    this.reserve(HEADER_BYTES + 3 * (network.length + id.length + json.length) + 1);
    const { bytes, size: start } = this;
    const idStart = HEADER_BYTES + bytes.write(network, start + HEADER_BYTES);
    const jsonStart = idStart + bytes.write(id, start + idStart);
    const size = jsonStart + bytes.write(json, start + jsonStart) + 1;
    bytes[start + size - 1] = 0x0a;
    bytes.writeDoubleLE(time, start);
    bytes.writeUInt32LE(size, start + 8);
    bytes.writeUInt32LE(idStart, start + 12);
    bytes.writeUInt32LE(jsonStart, start + 16);
    this.size += size;
    this.count++;
  }

  /** Adds the post that starts at `start` of other packed posts. */
  copy(from: Buffer, start: number): void {
    const size = sizeAt(from, start);
    this.reserve(size);
    this.size += from.copy(this.bytes, this.size, start, start + size);
    this.count++;
  }

  /** A view of the posts, which holds until more are added after a `clear`. */
  get packed(): Buffer {
    return this.bytes.subarray(0, this.size);
  }

  clear(): void {
    this.size = 0;
    this.count = 0;
  }

  private reserve(more: number): void {
    if (this.size + more <= this.bytes.length) return;
    const larger = Buffer.allocUnsafeSlow(Math.max(this.bytes.length * 2, this.size + more));
    this.bytes.copy(larger, 0, 0, this.size);
    this.bytes = larger;
  }
}

/** One packed post, with the fields that intake looks at. */
export interface PackedPost {
  time: number;
  id: string;
  identity: string;
  bytes: Buffer;
  jsonStart: number;
  end: number;
}

export function unpack(bytes: Buffer): PackedPost[] {
  return startsOf(bytes).map((start) => {
    const idStart = start + bytes.readUInt32LE(start + 12);
    const jsonStart = start + bytes.readUInt32LE(start + 16);
    const id = bytes.toString('utf8', idStart, jsonStart);
    const identity = postIdentity(bytes.toString('utf8', start + HEADER_BYTES, idStart), id);
    return { time: timeAt(bytes, start), id, identity, bytes, jsonStart, end: start + sizeAt(bytes, start) };
  });
}

export function toRawRecords(posts: readonly PackedPost[]): RecordBatch {
  const lines = Buffer.allocUnsafe(posts.reduce((size, { jsonStart, end }) => size + end - jsonStart, 0));
  let written = 0;
  for (const { bytes, jsonStart, end } of posts) written += bytes.copy(lines, written, jsonStart, end);
  return { keys: posts.map(({ id }) => id), times: posts.map(({ time }) => time), lines, shape: POST_SHAPE };
}
