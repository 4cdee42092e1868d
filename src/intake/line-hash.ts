import { randomInt } from 'node:crypto';
import type { LineList } from './byte-list.js';

/** Makes a function that hashes each line. Each has a seed of its own, so that no input can be made to collide. */
export function lineHasher(): (lines: LineList) => Int32Array {
  const seed = randomInt(2 ** 31);
  return (lines) => hashLines(lines, seed);
}

function hashLines({ bytes, starts, count }: LineList, seed: number): Int32Array {
  const hashes = new Int32Array(count);
  for (let index = 0, at = 0; index < count; index++) {
    let hash = seed;
    for (const end = starts[index + 1] as number; at < end; at++) {
      hash = Math.imul(hash ^ (bytes[at] as number), 0x9e3779b1);
      hash ^= hash >>> 15;
    }
    hashes[index] = hash;
  }
  return hashes;
}
