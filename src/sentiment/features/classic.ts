import { undoEscapes } from '../text/characters.js';
import { hashPair, hashText } from '../text/hash.js';
import { type Extractor, Features } from './features.js';

/** Lower-case words, without hashtags, mentions, digits or punctuation. */
export function classicWords(text: string): string[] {
  const cleaned = undoEscapes(text)
    .toLowerCase()
    .replace(/[#@][\p{L}\p{N}_]+/gu, ' ')
    .replace(/['’]/g, '');
  return cleaned.match(/\p{L}[\p{L}\p{M}]*/gu) ?? [];
}

/** The features named `bigrams-1`: how often the text has each pair of words. */
export function classicFeatures(): Extractor {
  const features = new Features();
  return (text) => {
    features.count = 0;
    let previous: number | undefined;
    for (const word of classicWords(text)) {
      const hash = hashText(word);
      if (previous !== undefined) features.add(hashPair(previous, hash), 1, true);
      previous = hash;
    }
    return features;
  };
}
