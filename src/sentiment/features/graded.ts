import { hashPair, hashText } from '../text/hash.js';
import type { KeyedRows } from '../text/keyed-rows.js';
import { BUT, CAPITALISED, CAPITALS, FACE, HASHTAG, MAX_TOKENS, STRETCHED, Tokens } from '../text/tokens.js';
import { type Extractor, Features } from './features.js';
import { sumVectors } from './vectors.js';
import { balanceKey, bigramKey, faceKey, inContext, ratingKey, wordKey } from './words.js';

/** What is known of words from outside the training data. */
export interface WordKnowledge {
  valences: KeyedRows;
  /** The log-odds of positive for words and bigrams, from a large and cheaply labelled set. */
  leanings?: KeyedRows;
  vectors?: KeyedRows;
}

const STYLE = hashText('<style>');
const RATED_STYLE = hashText('<rated style>');
const BEFORE_RATED = hashText('<before rated>');
const AFTER_RATED = hashText('<after rated>');
const VALENCES = hashText('<valences>');
const WORD_LEANINGS = hashText('<word leanings>');
const BIGRAM_LEANINGS = hashText('<bigram leanings>');
const AXIS = hashText('<axis>');
const EMPHASES = CAPITALS | STRETCHED | HASHTAG;

// The smaller a feature's value, the less is learnt from it. Names and bigrams say more of a topic than of a feeling.
const NAME = 0.6;
const BIGRAM = 0.5;
const CONTEXT = 0.5;
const RATING = 0.7;
const VECTOR = 0.4;
const USUAL_TOKENS = 16;

/** Sums up a number that each token has, whose sign says good or bad. */
class Summary {
  good = 0;
  bad = 0;
  private best = 0;
  private worst = 0;
  private last = 0;
  private afterBut = 0;

  add(value: number, isAfterBut: boolean): void {
    if (value === 0) return;
    if (value > 0) this.good += value;
    else this.bad -= value;
    this.best = Math.max(this.best, value);
    this.worst = Math.min(this.worst, value);
    this.last = value;
    if (isAfterBut) this.afterBut += value;
  }

  /** Adds its features, and starts afresh. */
  moveTo(features: Features, name: number): void {
    features.add(hashPair(name, 0), Math.sqrt(this.good));
    features.add(hashPair(name, 1), Math.sqrt(this.bad));
    features.add(hashPair(name, 2), this.best / 2);
    features.add(hashPair(name, 3), this.worst / 2);
    features.add(hashPair(name, 4), this.last / 2);
    features.add(hashPair(name, 5), this.afterBut / 2);
    this.good = this.bad = this.best = this.worst = this.last = this.afterBut = 0;
  }
}

/** The features named `graded-1`: those of `words-1` with graded values, and summaries of what is known of the words. */
export function gradedFeatures({ valences, leanings, vectors }: WordKnowledge): Extractor {
  const tokens = new Tokens();
  const features = new Features();
  const [felt, wordLeanings, bigramLeanings] = [new Summary(), new Summary(), new Summary()];
  const ratings = new Float32Array(MAX_TOKENS);
  // For each token: its word, and then its bigram.
  const grams = new Int32Array(2 * MAX_TOKENS);
  const gramLeanings = new Float32Array(2 * MAX_TOKENS);
  const vectorSum = new Float64Array(vectors?.width ?? 0);

  function addRated(index: number, valence: number, scale: number): void {
    const { count, hashes, kinds, flags } = tokens;
    const sign = Math.sign(valence);
    const style = flags[index] ?? 0;
    features.add(ratingKey(tokens, index, valence), RATING * scale, true);
    if (kinds[index] === FACE) features.add(faceKey(valence), 1);
    if (style & (EMPHASES | CAPITALISED)) features.add(hashPair(hashPair(RATED_STYLE, style), sign), RATING);
    const before = index > 0 ? (hashes[index - 1] ?? 0) : 0;
    const after = index + 1 < count ? (hashes[index + 1] ?? 0) : 0;
    features.add(hashPair(hashPair(BEFORE_RATED, before), sign), CONTEXT * scale);
    features.add(hashPair(hashPair(AFTER_RATED, after), sign), CONTEXT * scale);
  }

  function addVectors(table: KeyedRows): void {
    const found = sumVectors(tokens, table, vectorSum);
    for (let axis = 0; found > 0 && axis < table.width; axis++) {
      features.add(hashPair(AXIS, axis), (VECTOR * (vectorSum[axis] ?? 0)) / Math.sqrt(found));
    }
  }

  return (text) => {
    const { count, hashes, kinds, flags } = tokens.read(text);
    for (let index = 0; index < count; index++) {
      grams[2 * index] = wordKey(tokens, index);
      grams[2 * index + 1] = index > 0 ? bigramKey(tokens, index) : 0;
    }
    leanings?.lookUp(grams, 2 * count, gramLeanings);
    valences.lookUp(hashes, count, ratings);
    // A word counts for more in a short text.
    const scale = Math.sqrt(Math.sqrt(USUAL_TOKENS / Math.max(count, 4)));
    let isAfterBut = false;
    features.count = 0;
    for (let index = 0; index < count; index++) {
      const hash = hashes[index] ?? 0;
      const kind = kinds[index] ?? 0;
      const style = flags[index] ?? 0;
      const isName = index > 0 && (style & (CAPITALISED | CAPITALS)) === CAPITALISED;
      features.add(grams[2 * index] ?? 0, isName ? NAME * scale : scale, kind <= FACE);
      wordLeanings.add(gramLeanings[2 * index] ?? 0, isAfterBut);
      if (index > 0) {
        features.add(grams[2 * index + 1] ?? 0, BIGRAM * scale);
        bigramLeanings.add(gramLeanings[2 * index + 1] ?? 0, isAfterBut);
      }
      if (style & EMPHASES) features.add(hashPair(hashPair(STYLE, kind), style & EMPHASES), CONTEXT * scale);
      const valence = ratings[index] ?? 0;
      if (valence !== 0) addRated(index, valence, scale);
      felt.add(inContext(tokens, index, valence), isAfterBut);
      isAfterBut ||= hash === BUT;
    }
    features.add(balanceKey(felt.good, felt.bad), 1);
    felt.moveTo(features, VALENCES);
    wordLeanings.moveTo(features, WORD_LEANINGS);
    bigramLeanings.moveTo(features, BIGRAM_LEANINGS);
    if (vectors) addVectors(vectors);
    return features;
  };
}
