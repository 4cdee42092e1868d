import { DIGIT, describe, foldedOf, IGNORED, kindOf, LOWER, PICTURE, SPACE, UPPER, undoEscapes } from './characters.js';
import { HASH_START, hashStep, hashText } from './hash.js';

// A model is only right for the tokens that it was trained on. To cut text differently, add a tokeniser beside this one
// and give its features a new name in the model file.

export const WORD = 0;
/** An emoji or an emoticon. */
export const FACE = 1;
export const PUNCTUATION = 2;
/** A mention or a number, all of which look alike to a model. */
export const PLACEHOLDER = 3;

export const CAPITALS = 1;
export const STRETCHED = 2;
export const HASHTAG = 4;
export const NEGATED = 8;
export const CAPITALISED = 16;

/** The rest of a longer text is not read. */
export const MAX_TOKENS = 1024;
const MAX_WORD_LENGTH = 32;
const NEGATION_REACH = 4;

const NEGATORS = new Set(
  `not no never nothing nobody none nowhere neither nor without hardly barely cannot cant dont doesnt didnt isnt arent
   wasnt werent wont wouldnt couldnt shouldnt hasnt havent hadnt aint mustnt neednt`
    .split(/\s+/)
    .map(hashText),
);
export const BUT = hashText('but');
const MENTION = hashText('<user>');
const NUMBER = hashText('<number>');
const ELLIPSIS = hashText('...');

const LINK = /(?:https?:\/\/|www\.|pic\.twitter\.com\/)\S*/iy;
const HANDLE = /@\w+(?:[.@-]\w+)*/y;
const DIGITS = /\d+(?:[.,:/]\d+)*(?:st|nd|rd|th|[ap]m|[kms])?(?![a-z\d])/iy;
const EMOTICONS: [name: string, pattern: string][] = [
  [':)', String.raw`[:=]['-]?[)\]]+|\(+-?[:=](?!\S)|\^[_.-]*\^`],
  [':D', String.raw`[:=;]['-]?D+\b|[xX]D+\b`],
  [';)', String.raw`;-?\)+`],
  [':P', String.raw`[:;=]-?[pP]\b`],
  [':(', String.raw`[:=;]['-]?[(\[]+(?!\w)|\)+-?:(?!\S)(?<=\s\)+-?:)|</3+`],
  [':/', String.raw`[:=]-?[/\\|sS](?![\w/\\])|-[_.]+-|>[_.]<`],
  ['<3', String.raw`<3+(?!\d)|:-?\*`],
];
const EMOTICON = new RegExp(EMOTICONS.map(([, pattern]) => `(${pattern})`).join('|'), 'y');
const EMOTICON_HASHES = EMOTICONS.map(([name]) => hashText(name));

const code = (character: string): number => character.charCodeAt(0);
const [APOSTROPHE, AT, DOT, HASH, H, P, T, W, X] = [..."'@.#hptwx"].map(code);
const STARTS_EMOTICON = new Set([...':=;()^<>-'].map(code));
const ENDS_CLAUSE = new Set([...'.,:;!?'].map(code));

/** The tokens of one text at a time, in columns. Reading a text makes no strings and reuses the same memory. */
export class Tokens {
  count = 0;
  /** The text last read, with its escapes undone. `starts` and `ends` point into it. */
  text = '';
  readonly hashes = new Int32Array(MAX_TOKENS);
  readonly kinds = new Uint8Array(MAX_TOKENS);
  readonly flags = new Uint8Array(MAX_TOKENS);
  readonly starts = new Int32Array(MAX_TOKENS);
  readonly ends = new Int32Array(MAX_TOKENS);
  private negatedFor = 0;

  read(original: string): this {
    const text = undoEscapes(original);
    this.text = text;
    this.count = 0;
    this.negatedFor = 0;
    let at = 0;
    while (at < text.length && this.count < MAX_TOKENS) {
      const point = text.codePointAt(at) ?? 0;
      const description = describe(point);
      const kind = kindOf(description);
      const folded = foldedOf(description);
      const next = at + (point > 0xffff ? 2 : 1);
      if (kind === SPACE || kind === IGNORED) at = next;
      else if (kind === LOWER || kind === UPPER) at = this.readFromLetter(at, folded);
      else if (kind === DIGIT) at = this.readMatch(DIGITS, at, NUMBER) || this.readWord(at, 0);
      else if (kind === PICTURE) at = this.push(hashStep(HASH_START, point), FACE, 0, at, next);
      else at = this.readSymbol(at, next, folded);
    }
    return this;
  }

  /** Like all the readers here, it returns where reading goes on. Those that may not match return 0 then. */
  private readFromLetter(at: number, letter: number): number {
    if (letter === H || letter === W || letter === P) {
      const fourth = this.text.charCodeAt(at + 3);
      LINK.lastIndex = at;
      if ((fourth === DOT || (fourth | 0x20) === P) && LINK.test(this.text)) return LINK.lastIndex;
    }
    return (letter === X && this.readEmoticon(at)) || this.readWord(at, 0);
  }

  private readSymbol(at: number, next: number, symbol: number): number {
    if (symbol === HASH) return this.readHashtag(next);
    if (symbol === APOSTROPHE) return next;
    const special =
      symbol === AT ? this.readMatch(HANDLE, at, MENTION) : STARTS_EMOTICON.has(symbol) && this.readEmoticon(at);
    if (special) return special;
    let end = next;
    while (this.text.charCodeAt(end) === symbol) end++;
    if (ENDS_CLAUSE.has(symbol)) this.negatedFor = 0;
    const hash = symbol === DOT && (end > next || this.text[at] === '…') ? ELLIPSIS : hashStep(HASH_START, symbol);
    return this.push(hash, PUNCTUATION, end > next ? STRETCHED : 0, at, end);
  }

  private readMatch(pattern: RegExp, at: number, hash: number): number {
    pattern.lastIndex = at;
    return pattern.test(this.text) ? this.push(hash, PLACEHOLDER, 0, at, pattern.lastIndex) : 0;
  }

  private readEmoticon(at: number): number {
    EMOTICON.lastIndex = at;
    const match = EMOTICON.exec(this.text);
    if (!match) return 0;
    const hash = EMOTICON_HASHES.find((_, group) => match[group + 1] !== undefined) ?? 0;
    return this.push(hash, FACE, 0, at, EMOTICON.lastIndex);
  }

  /** #NotMyDay is three words, and its "not" reaches no further than the tag. */
  private readHashtag(start: number): number {
    this.negatedFor = 0;
    let at = start;
    while (this.count < MAX_TOKENS && isLetter(this.text.codePointAt(at))) at = this.readWord(at, HASHTAG);
    this.negatedFor = 0;
    return at;
  }

  private readWord(start: number, given: number): number {
    const { text } = this;
    let flags = given;
    let hash = HASH_START;
    let length = 0;
    let capitals = 0;
    let last = 0;
    let lastKind = SPACE;
    let repeats = 0;
    let at = start;
    while (at < text.length) {
      const unit = text.charCodeAt(at);
      // A short cut for nearly every character: a space, or a to z.
      if (unit === 0x20) break;
      if (unit >= 0x61 && unit <= 0x7a && unit !== last && length < MAX_WORD_LENGTH) {
        length++;
        last = unit;
        hash = hashStep(hash, unit);
        lastKind = LOWER;
        repeats = 0;
        at++;
        continue;
      }
      const point = text.codePointAt(at) ?? 0;
      const description = describe(point);
      const kind = kindOf(description);
      const folded = foldedOf(description);
      const inWord = kind === LOWER || kind === UPPER || kind === DIGIT;
      // "don't" is "dont", but "he'll" must not become "hell".
      if (!inWord && kind !== IGNORED && !(folded === APOSTROPHE && isFinalT(text, at + 1))) break;
      if (given === HASHTAG && kind === UPPER && lastKind === LOWER) break;
      at += point > 0xffff ? 2 : 1;
      if (!inWord) continue;
      lastKind = kind;
      repeats = folded === last ? repeats + 1 : 0;
      last = folded;
      if (repeats >= 2) flags |= STRETCHED;
      else if (length < MAX_WORD_LENGTH) {
        if (kind === UPPER && capitals++ === length) flags |= CAPITALISED;
        length++;
        hash = hashStep(hash, folded);
      }
    }
    if (capitals === length && length > 2) flags |= CAPITALS;
    if (hash === BUT) this.negatedFor = 0;
    if (this.negatedFor > 0) {
      flags |= NEGATED;
      this.negatedFor--;
    }
    if (NEGATORS.has(hash)) this.negatedFor = NEGATION_REACH;
    return this.push(hash, WORD, flags, start, at);
  }

  private push(hash: number, kind: number, flags: number, start: number, end: number): number {
    const index = this.count++;
    this.hashes[index] = hash;
    this.kinds[index] = kind;
    this.flags[index] = flags;
    this.starts[index] = start;
    this.ends[index] = end;
    return end;
  }
}

function isLetter(point: number | undefined): boolean {
  const kind = kindOf(describe(point ?? 0));
  return kind === LOWER || kind === UPPER;
}

function isFinalT(text: string, at: number): boolean {
  return (text.charCodeAt(at) | 0x20) === T && !isLetter(text.codePointAt(at + 1));
}

const single = new Tokens();

/** The hash of an entry of a word list, unless a text would hold it as anything but one word or face. */
export function hashOfEntry(entry: string): number | undefined {
  const { count, kinds, hashes } = single.read(entry);
  return count === 1 && (kinds[0] === WORD || kinds[0] === FACE) ? hashes[0] : undefined;
}
