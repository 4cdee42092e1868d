import { hashPair, hashText } from '../text/hash.js';
import type { KeyedRows } from '../text/keyed-rows.js';
import { FACE, MAX_TOKENS, NEGATED, Tokens } from '../text/tokens.js';
import { type Extractor, Features } from './features.js';

const NOT = hashText('<negated>');
const RATED = hashText('<rated>');
const RATED_FACE = hashText('<face>');
const BALANCE = hashText('<balance>');

/** Naive Bayes would drown the lexicon's one verdict in the dozens of words and bigrams of a post. */
const BALANCE_COUNT = 3;

const isNegated = (tokens: Tokens, index: number): boolean => ((tokens.flags[index] ?? 0) & NEGATED) !== 0;

/** "good" and the "good" of "not very good" are different features. */
export function wordKey(tokens: Tokens, index: number): number {
  const hash = tokens.hashes[index] ?? 0;
  return isNegated(tokens, index) ? hashPair(NOT, hash) : hash;
}

/** The token and the one before it. */
export function bigramKey({ hashes }: Tokens, index: number): number {
  return hashPair(hashes[index - 1] ?? 0, hashes[index] ?? 0);
}

/** Words with much the same rating share a feature, which carries what was learnt to words that were never seen. */
export function ratingKey(tokens: Tokens, index: number, valence: number): number {
  return hashPair(isNegated(tokens, index) ? NOT : RATED, Math.round(valence));
}

/** Likewise for emoji, which older training data lacks: they share this feature with emoticons. */
export const faceKey = (valence: number): number => hashPair(RATED_FACE, Math.sign(valence));

/** "Not good" is bad, but less so than "good" is good. */
export function inContext(tokens: Tokens, index: number, valence: number): number {
  return isNegated(tokens, index) ? valence / -2 : valence;
}

/** One feature for each mix of good and bad, in five steps each. */
export function balanceKey(good: number, bad: number): number {
  return hashPair(BALANCE, Math.min(Math.ceil(good / 1.5), 4) * 5 + Math.min(Math.ceil(bad / 1.5), 4));
}

/** The features named `words-1`: which words, bigrams, emoji and kinds of rated word a text has. */
export function wordFeatures(valences: KeyedRows): Extractor {
  const tokens = new Tokens();
  const features = new Features();
  const ratings = new Float32Array(MAX_TOKENS);
  return (text) => {
    tokens.read(text);
    valences.lookUp(tokens.hashes, tokens.count, ratings);
    features.count = 0;
    let good = 0;
    let bad = 0;
    for (let index = 0; index < tokens.count; index++) {
      const kind = tokens.kinds[index] ?? 0;
      features.addOnce(wordKey(tokens, index), kind <= FACE);
      if (index > 0) features.addOnce(bigramKey(tokens, index));
      const valence = ratings[index] ?? 0;
      if (valence === 0) continue;
      features.addOnce(ratingKey(tokens, index, valence), true);
      if (kind === FACE) features.addOnce(faceKey(valence));
      const felt = inContext(tokens, index, valence);
      if (felt > 0) good += felt;
      else bad -= felt;
    }
    features.add(balanceKey(good, bad), BALANCE_COUNT);
    return features;
  };
}

/** Just the words and bigrams, each as often as it occurs. */
export function plainWordFeatures(): Extractor {
  const tokens = new Tokens();
  const features = new Features();
  return (text) => {
    tokens.read(text);
    features.count = 0;
    for (let index = 0; index < tokens.count; index++) {
      features.add(wordKey(tokens, index), 1);
      if (index > 0) features.add(bigramKey(tokens, index), 1);
    }
    return features;
  };
}
