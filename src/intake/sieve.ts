import { randomInt } from 'node:crypto';
import type { LineList } from './byte-list.js';

/** 16 MB, which doubts about one new line in 10,000 after five million. Pages never written take no memory. */
const WORDS = 2 ** 22;
/** A line's bits are all in one block, so that it costs one miss of the processor's cache. */
const BLOCK_WORDS = 16;
const BITS_EACH = 6;

/** A Bloom filter: it remembers lines in fixed memory, and may take a new one for an old one but never the reverse. */
export class Sieve {
  private readonly words = new Int32Array(WORDS);
  /** So that no input can be made to collide. */
  private readonly seeds = [randomInt(2 ** 31), randomInt(2 ** 31)] as const;

  /** Adds the lines, and returns the indexes of those that it may have had before. */
  add({ bytes, starts, count }: LineList): number[] {
    const { words, seeds } = this;
    const doubted: number[] = [];
    for (let index = 0, at = 0; index < count; index++) {
      let place = seeds[0];
      let pattern = seeds[1];
      for (const end = starts[index + 1] as number; at < end; at++) {
        place = Math.imul(place ^ (bytes[at] as number), 0x9e3779b1);
        place ^= place >>> 15;
        pattern = Math.imul(pattern ^ (bytes[at] as number), 0x85ebca6b);
        pattern ^= pattern >>> 13;
      }
      const block = place & (WORDS - BLOCK_WORDS);
      let unset = 0;
      for (let round = 0; round < BITS_EACH; round++) {
        pattern = Math.imul(pattern ^ (pattern >>> 16), 0xc2b2ae35);
        const word = block + (pattern >>> 28);
        const bit = 1 << (pattern >>> 23);
        unset |= bit & ~(words[word] as number);
        words[word] = (words[word] as number) | bit;
      }
      if (unset === 0) doubted.push(index);
    }
    return doubted;
  }
}
