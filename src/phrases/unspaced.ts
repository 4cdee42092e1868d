// Words in scripts that put no space after them.
const segmenter = new Intl.Segmenter('und', { granularity: 'word' });
/** The segmenter copies its whole input for each word, so its cost grows with the square of the length. */
const LONGEST_RUN = 300;
const LONGEST_REMEMBERED = 12;
const MOST_REMEMBERED = 30_000;
const remembered = new Map<string, string[]>();

/** By the dictionaries of `Intl.Segmenter`. It is slow, so the short runs, which recur, are remembered. */
export function segment(run: string): string[] {
  let words = remembered.get(run);
  if (words) return words;
  words = [];
  for (let start = 0; start < run.length; start += LONGEST_RUN)
    for (const part of segmenter.segment(run.slice(start, start + LONGEST_RUN))) words.push(part.segment);
  if (remembered.size >= MOST_REMEMBERED) remembered.clear();
  if (run.length <= LONGEST_REMEMBERED) remembered.set(run, words);
  return words;
}

const JAPANESE_ENDING = /[いきぎくぐけげちっつびぶべみむめらりるれろわえう]/;

/** Whether the hiragana after some kanji makes them the stem of a verb or an adjective, rather than a noun. */
export const isJapaneseEnding = (character: string): boolean => JAPANESE_ENDING.test(character);

const KOREAN_PARTICLE = /(?<=..)(?:에서는|에서|에게|으로|까지|부터|이랑|들이|들은|들을|[은는이가을를에의도])$/;
const KOREAN_ENDING = /(?:다|요|는데|지만|해서|하고|면서|니까)$/;

/** A Korean noun without its particle, or nothing for a verb. */
export const koreanStem = (word: string): string => (KOREAN_ENDING.test(word) ? '' : word.replace(KOREAN_PARTICLE, ''));
