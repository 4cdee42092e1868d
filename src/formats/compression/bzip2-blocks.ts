// bzip2 data is a row of blocks that do not depend on each other. They start at any bit, after a 48-bit mark.
import { type Bytes, DamagedData } from '../bytes.js';

const BLOCK_MARK = 0x314159265359n;
const END_MARK = 0x177245385090n;
const MARK_BITS = 48;
/** A block is at most 900,000 symbols of at most 20 bits. */
const LONGEST_BLOCK = 2_400_000;

/** A block's bits, from its mark on. They start `skip` bits into `bytes`. */
export interface Block {
  bytes: Uint8Array;
  skip: number;
  bits: number;
}

function bitsAt(bytes: Uint8Array, start: number, count: number): bigint {
  let value = 0n;
  for (let bit = start; bit < start + count; bit++) {
    value = (value << 1n) | BigInt(((bytes[bit >> 3] ?? 0) >> (7 - (bit & 7))) & 1);
  }
  return value;
}

/** However a mark is shifted, it fills five whole bytes, which a fast search can find. */
const PATTERNS = [BLOCK_MARK, END_MARK].flatMap((mark) =>
  Array.from({ length: 8 }, (_, shift) => {
    const sevenBytes = Buffer.from((mark << BigInt(8 - shift)).toString(16).padStart(14, '0'), 'hex');
    return { mark, shift, middle: sevenBytes.subarray(1, 6) };
  }),
);

function findMarks(bytes: Buffer, from: number): { bit: number; mark: bigint }[] {
  const marks = [];
  for (const { mark, shift, middle } of PATTERNS) {
    for (let at = bytes.indexOf(middle, from + 1); at >= 0; at = bytes.indexOf(middle, at + 1)) {
      const bit = (at - 1) * 8 + shift;
      if (bit + MARK_BITS <= bytes.length * 8 && bitsAt(bytes, bit, MARK_BITS) === mark) marks.push({ bit, mark });
    }
  }
  return marks.sort((a, b) => a.bit - b.bit);
}

/** The blocks of one bzip2 stream, or of several in a row. */
export async function* splitBlocks(bytes: Bytes): AsyncIterable<Block> {
  let held: Buffer = Buffer.alloc(0);
  /** The latest mark, whose bit counts from the start of `held`. */
  let latest = { bit: -1, mark: 0n };
  for await (const chunk of bytes) {
    const searched = Math.max(held.length - 7, 0);
    held = Buffer.concat([held, chunk]);
    for (const next of findMarks(held, searched)) {
      if (next.bit <= latest.bit) continue;
      if (latest.mark === BLOCK_MARK) {
        const own = new Uint8Array(held.subarray(latest.bit >> 3, (next.bit + 7) >> 3));
        yield { bytes: own, skip: latest.bit & 7, bits: next.bit - latest.bit };
      }
      latest = next;
    }
    const done = Math.max(latest.bit, 0) >> 3;
    held = held.subarray(done);
    latest.bit -= done * 8;
    if (held.length > LONGEST_BLOCK) throw new DamagedData('the bzip2 data is damaged');
  }
  if (latest.mark !== END_MARK) throw new DamagedData('the bzip2 data is cut off');
}

/** Wraps one block as a whole bzip2 file, whose checksum is then the block's own. */
export function asWholeFile({ bytes, skip, bits }: Block): Buffer {
  const whole = bits >> 3;
  const body = Buffer.allocUnsafe(whole);
  for (let at = 0; at < whole; at++) body[at] = ((bytes[at] ?? 0) << skip) | ((bytes[at + 1] ?? 0) >> (8 - skip));
  const spare = bits & 7;
  const checksum = bitsAt(bytes, skip + MARK_BITS, 32);
  const tail = (bitsAt(bytes, skip + whole * 8, spare) << 80n) | (END_MARK << 32n) | checksum;
  const tailBytes = Buffer.from((tail << BigInt(8 - spare)).toString(16).padStart(22, '0'), 'hex');
  return Buffer.concat([Buffer.from('BZh9'), body, tailBytes]);
}
