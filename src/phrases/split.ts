// Cuts a post's text into phrases: the runs of words between stop words and punctuation. It reads a character at a
// time, which is several times faster than a regular expression of Unicode classes.
import { stopWordsOf } from './stop-words.js';
import { isJapaneseEnding, koreanStem, segment } from './unspaced.js';

/** Stands between two runs, with a space on each side. */
export const BREAK = '|';

/** What a long article is about shows in its start. */
const LONGEST_TEXT = 2000;
const LONGEST_WORD = 40;

// The kinds of character. Those from LOWER to DIGIT make up the words of scripts with spaces.
const [OTHER, SPACE, LOWER, UPPER, CASELESS, DIGIT, HANGUL, HAN, KATAKANA, HIRAGANA, THAI_LIKE] = [
  1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11,
] as const;
const KINDS: [number, RegExp][] = [
  [SPACE, /[\t\p{Zs}]/u],
  [OTHER, /[\ufe00-\ufe0f\u20e3]|[^\p{L}\p{M}\p{Nd}_\u200c]/u],
  [DIGIT, /[\p{Nd}_]/u],
  [HANGUL, /[가-힣]/],
  [OTHER, /\p{sc=Hangul}|ๆ/u],
  [HAN, /\p{sc=Han}/u],
  [KATAKANA, /[\p{sc=Katakana}ー]/u],
  [HIRAGANA, /\p{sc=Hiragana}/u],
  [THAI_LIKE, /[\p{sc=Thai}\p{sc=Lao}\p{sc=Khmer}\p{sc=Myanmar}]/u],
  [UPPER, /[\p{Lu}\p{Lt}]/u],
  [LOWER, /\p{Ll}/u],
];
const knownKinds = new Uint8Array(0x10000);

function kindAt(text: string, index: number): number {
  if (index >= text.length) return OTHER;
  const code = text.charCodeAt(index);
  return knownKinds[code] || learnKind(code);
}

function learnKind(code: number): number {
  knownKinds[code] = KINDS.find(([, pattern]) => pattern.test(String.fromCharCode(code)))?.[0] ?? CASELESS;
  return knownKinds[code];
}

const isSpaced = (kind: number): boolean => kind >= LOWER && kind <= DIGIT;

/** Styled, full-width and half-width letters. */
const UNUSUAL_LETTERS = /[\ufb00-\ufdff\uff10-\uff19\uff21-\uff3a\uff41-\uff9f]+|(?:\ud835.)+/g;
const DRAWN_OUT = /(\p{L})\1\1/u;
const ADDRESS_PART = /[!-~]*/y;
const NAME_PART = /[\w.@-]*/y;

function endOf(pattern: RegExp, text: string, start: number): number {
  pattern.lastIndex = start;
  pattern.test(text);
  return pattern.lastIndex;
}

/**
 * A text's phrases in lower case, as in `boulder flood | road closed | #coflood`. Links, mentions, numbers and emoji
 * are left out. `language` is an ISO 639-1 code, which chooses the stop words.
 */
export function splitPhrases(written: string, language: string): string {
  const text = written
    .slice(0, LONGEST_TEXT)
    .normalize('NFC')
    .replace(UNUSUAL_LETTERS, (letters) => letters.normalize('NFKC'));
  const runs = new Runs(stopWordsOf(language));
  let index = 0;
  while (index < text.length) {
    const kind = kindAt(text, index);
    if (kind === SPACE) index++;
    else if (kind === OTHER) index = readSign(text, index, runs);
    else if (isSpaced(kind)) index = readWord(text, index, runs);
    else index = readUnspaced(text, index, runs);
  }
  return runs.text;
}

class Runs {
  text = '';
  private isOpen = false;

  constructor(private readonly stopWords: ReadonlySet<string>) {}

  add(word: string): void {
    if (word.length < 2 || word.length > LONGEST_WORD || this.stopWords.has(word)) this.isOpen = false;
    else {
      this.text += this.isOpen ? ` ${word}` : this.text ? ` ${BREAK} ${word}` : word;
      this.isOpen = true;
    }
  }

  end(): void {
    this.isOpen = false;
  }
}

/** `İ` would keep its dot as a separate mark. */
const lowerCase = (word: string): string => (word.includes('İ') ? word.replaceAll('İ', 'i') : word).toLowerCase();

// Each reader takes what starts at `start`, and returns the index after it.

function readSign(text: string, start: number, runs: Runs): number {
  runs.end();
  const sign = text[start];
  if (sign === '@') return endOf(NAME_PART, text, start + 1);
  if (sign !== '#' && sign !== '＃') return start + 1;
  let [end, hasLetter] = [start + 1, false];
  for (let kind = kindAt(text, end); kind > SPACE; kind = kindAt(text, ++end)) hasLetter ||= kind !== DIGIT;
  if (hasLetter && text[end] !== '…') runs.add(`#${lowerCase(text.slice(start + 1, end))}`);
  runs.end();
  return end;
}

function readWord(text: string, start: number, runs: Runs): number {
  let [end, capitals, smalls, caseless, hasTriple] = [start, 0, 0, 0, false];
  for (; ; end++) {
    const kind = kindAt(text, end);
    if (kind === LOWER) smalls++;
    else if (kind === UPPER) capitals++;
    else if (kind === CASELESS) caseless++;
    else if (kind !== DIGIT && !(text[end] === '-' && isSpaced(kindAt(text, end + 1)))) break;
    hasTriple ||= text.charCodeAt(end) === text.charCodeAt(end - 1) && text[end] === text[end - 2];
  }
  const next = text[end];
  const isAddress =
    (next === ':' && text[end + 1] === '/') || ((next === '.' || next === '@') && kindAt(text, end + 1) === LOWER);
  // A name's suffix is no word, nor is the verb of "won't".
  const isElided = (next === "'" || next === '’') && isSpaced(kindAt(text, end + 1));
  const isNegated = isElided && (text[end + 1] === 't' || text[end + 1] === 'T') && kindAt(text, end + 2) <= SPACE;
  const isEntity = next === ';' && text[start - 1] === '&';
  // Of two letters, only initials such as EU are likely to be a subject.
  const isLongEnough = end - start > 2 || smalls === 0;
  const word = text.slice(start, end);
  if (isAddress || isNegated || isEntity || next === '…' || !isLongEnough || kindAt(text, start) === DIGIT) runs.end();
  else if (capitals + smalls + caseless === 0 || (hasTriple && DRAWN_OUT.test(word))) runs.end();
  else runs.add(capitals > 0 ? lowerCase(word) : word);
  return isAddress ? endOf(ADDRESS_PART, text, end) : end;
}

/** Japanese marks most words by a change of script, which spares it the segmenter. Its hiragana is grammar. */
function readUnspaced(text: string, start: number, runs: Runs): number {
  const kind = kindAt(text, start);
  let end = start + 1;
  while (kindAt(text, end) === kind) end++;
  const run = kind === HIRAGANA ? '' : text.slice(start, end);
  if (kind === HANGUL) runs.add(koreanStem(run));
  else if (kind === KATAKANA) runs.add(run.startsWith('ー') ? '' : run);
  else if (kind === HAN && run.length <= 2) runs.add(isJapaneseEnding(text[end] ?? '') ? '' : run);
  else if (kind === HIRAGANA) runs.end();
  else for (const word of segment(run)) runs.add(kind === THAI_LIKE && word.length < 3 ? '' : word);
  // In these scripts a space ends a clause.
  if (kind !== HANGUL && kindAt(text, end) === SPACE) runs.end();
  return end;
}
