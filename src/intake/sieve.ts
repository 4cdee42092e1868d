import type { LineList } from './byte-list.js';
import { lineHasher } from './line-hash.js';

/** 16 MB, which doubts about one new line in 10,000 after five million. Pages never written take no memory. */
const WORDS = 2 ** 22;
/** A line's bits are all in one block, so that it costs one miss of the processor's cache. */
const BLOCK_WORDS = 16;
const BITS_EACH = 6;

/** A Bloom filter: it remembers lines in fixed memory, and may take a new one for an old one but never the reverse. */
export class Sieve {
  private readonly words = new Int32Array(WORDS);
  private readonly hashers = [lineHasher(), lineHasher()] as const;

  /** Adds the lines, and returns the indexes of those that it may have had before. */
  add(lines: LineList): number[] {
    const { words, hashers } = this;
    const [places, patterns] = [hashers[0](lines), hashers[1](lines)];
    const doubted: number[] = [];
    for (let index = 0; index < places.length; index++) {
      const block = (places[index] as number) & (WORDS - BLOCK_WORDS);
      let pattern = patterns[index] as number;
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
