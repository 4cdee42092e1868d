import type { WeightedWord } from './scorer.js';
import { FACE, Tokens } from './text/tokens.js';

const MOST_WORDS = 8;
/** The work grows with the square of the length. */
const LONGEST_TEXT = 600;
/** A symbol that no model knows. It keeps a missing word's neighbours from forming a bigram. */
const GAP = ' \ufffc ';

const tokens = new Tokens();

/** Weighs each word by how far `leaning` (towards positive) drops without it, which suits any kind of model. */
export function explainByOmission(original: string, leaning: (text: string) => number): WeightedWord[] {
  const { text, count, kinds, hashes, starts, ends } = tokens.read(original.slice(0, LONGEST_TEXT));
  const places = new Map<number, number[]>();
  for (const [index, hash] of hashes.subarray(0, count).entries()) {
    if ((kinds[index] ?? 0) <= FACE) places.set(hash, [...(places.get(hash) ?? []), index]);
  }
  const whole = leaning(text);
  return [...places.values()]
    .map((indexes) => {
      const rest = indexes.reduceRight((left, at) => left.slice(0, starts[at]) + GAP + left.slice(ends[at]), text);
      const [first = 0] = indexes;
      return {
        word: text.slice(starts[first], ends[first]),
        weight: Math.round((whole - leaning(rest)) * 1000) / 1000,
      };
    })
    .filter(({ weight }) => weight !== 0)
    .sort((a, b) => Math.abs(b.weight) - Math.abs(a.weight))
    .slice(0, MOST_WORDS);
}
