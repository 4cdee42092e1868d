// How unusual a word is in everyday language, which stands in for a baseline where the posts have none. The word pieces
// of the sentiment models serve, as they cover 100 languages and are listed commonest first.
import { readFileSync } from 'node:fs';
import { gunzipSync } from 'node:zlib';
import { packagePath } from '../common/paths.js';

/** The places in the list up to which a word is as common as any, and from which it is as rare as any. */
const [COMMON, RARE] = [10_000, 130_000];
const LEAST_RARITY = 0.25;
/** A piece that is a whole word: one that starts a word, or is in a script without spaces. */
const WHOLE_WORD = /^(?:▁|(?=[\u0e00-\u0eff\u30a0-\u9fff]))([\p{Ll}\p{Lo}\p{Lm}\p{M}]{2,})\t/u;

let places: Map<string, number> | undefined;

function loadPlaces(): Map<string, number> {
  const lines = gunzipSync(readFileSync(packagePath('models/word-pieces.tsv.gz')))
    .toString()
    .split('\n', RARE);
  const found = new Map<string, number>();
  for (const [place, line] of lines.entries()) {
    const word = WHOLE_WORD.exec(line)?.[1];
    if (word && !found.has(word)) found.set(word, place);
  }
  return found;
}

/** From a quarter, for an everyday word, to 1 for a name or a rare word. */
export function rarityOf(word: string): number {
  places ??= loadPlaces();
  const place = Math.max(places.get(word) ?? RARE, COMMON);
  return LEAST_RARITY + ((1 - LEAST_RARITY) * (place - COMMON)) / (RARE - COMMON);
}
