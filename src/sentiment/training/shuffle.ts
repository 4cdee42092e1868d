import { hashPair } from '../text/hash.js';

/** A copy in an order that depends only on the seed. */
export function shuffled<Item>(items: readonly Item[], seed: number): Item[] {
  const result = [...items];
  for (let last = result.length - 1; last > 0; last--) {
    const draw = (hashPair(hashPair(hashPair(1, seed), last), 0) >>> 0) / 2 ** 32;
    const other = Math.floor(draw * (last + 1));
    [result[last], result[other]] = [result[other] as Item, result[last] as Item];
  }
  return result;
}
