// Counts the words and phrases that recur in some posts. They are numbers throughout, as most phrases occur once, and
// making a string of each would be most of the work.
import { BREAK } from './split.js';

export interface PhrasePost {
  /** A post with none counts as an author of its own. */
  author: string | null;
  /** From `splitPhrases`. */
  phrases: string;
  polarity?: number | null;
}

export interface PhraseCount {
  phrase: string;
  /** The posts that have it, as their places in the list, in rising order. */
  places: number[];
}

const LONGEST_PHRASE = 4;
const NONE = -1;

/** A post's phrases without its hashtags, which copies of a text often vary. A post of hashtags alone keeps them. */
export const textOf = (phrases: string): string =>
  (phrases.includes('#') && ` ${BREAK} ${phrases}`.replace(/ \| #\S+/g, '').slice(3)) || phrases;

export const hasPhrase = (phrases: string, phrase: string): boolean => ` ${phrases} `.includes(` ${phrase} `);

/** Every word and phrase that is in at least `least` of the first `counted` posts, with all the posts that have it. */
export function countPhrases(posts: readonly PhrasePost[], counted: number, least: number): PhraseCount[] {
  const numbers = new Map<string, number>([[BREAK, NONE]]);
  const spellings: string[] = [];
  const [words, owners]: [number[], number[]] = [[], []];
  for (const [place, { phrases }] of posts.entries()) {
    for (const word of phrases ? phrases.split(' ') : []) {
      let number = numbers.get(word);
      if (number === undefined && place < counted) {
        number = spellings.push(word) - 1;
        numbers.set(word, number);
      }
      words.push(number ?? NONE);
      owners.push(place);
    }
    words.push(NONE);
    owners.push(place);
  }

  const found: PhraseCount[] = [];
  // The number of the phrase of this length that starts at each word.
  const starts = Int32Array.from(words);
  for (let length = 1, kinds = spellings.length; length <= LONGEST_PHRASE && kinds > 0; length++) {
    const [sizes, lastOwners] = [new Int32Array(kinds), new Int32Array(kinds).fill(NONE)];
    for (let at = 0; at < starts.length && (owners[at] as number) < counted; at++) {
      const number = starts[at] as number;
      if (number === NONE || lastOwners[number] === owners[at]) continue;
      lastOwners[number] = owners[at] as number;
      sizes[number] = (sizes[number] as number) + 1;
    }

    const indexes = new Int32Array(kinds).fill(NONE);
    const longer = new Map<number, number>();
    const isKept = (at: number): boolean => starts[at] !== NONE && (sizes[starts[at] as number] as number) >= least;
    for (let at = 0; at < starts.length; at++) {
      const [number, owner] = [starts[at] as number, owners[at] as number];
      let next = NONE;
      if (isKept(at)) {
        if (indexes[number] === NONE) {
          const phrase = words.slice(at, at + length).map((word) => spellings[word]);
          indexes[number] = found.push({ phrase: phrase.join(' '), places: [] }) - 1;
        }
        const { places } = found[indexes[number] as number] as PhraseCount;
        if (places[places.length - 1] !== owner) places.push(owner);
        // A longer phrase can recur only if both of its ends do.
        if (isKept(at + 1)) {
          const pair = number * kinds + (starts[at + 1] as number);
          next = longer.get(pair) ?? longer.size;
          longer.set(pair, next);
        }
      }
      starts[at] = next;
    }
    kinds = longer.size;
  }
  return found;
}
