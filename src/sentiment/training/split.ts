import { SENTIMENTS } from '../scorer.js';
import type { Example } from './example.js';
import { shuffled } from './shuffle.js';

/** Holds out the same share of each class, and leaves at least one example of each to learn from. */
export function split(examples: Example[], share: number, seed: number): { training: Example[]; heldOut: Example[] } {
  const parts = SENTIMENTS.map((sentiment) => {
    const own = shuffled(
      examples.filter(({ label }) => label === sentiment),
      seed,
    );
    const kept = Math.max(own.length - Math.round(own.length * share), 1);
    return { training: own.slice(0, kept), heldOut: own.slice(kept) };
  });
  return { training: parts.flatMap(({ training }) => training), heldOut: parts.flatMap(({ heldOut }) => heldOut) };
}
