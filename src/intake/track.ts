// `--track`, by the rules of Twitter's v1.1 filter: commas are OR, spaces are AND, and only whole words match.
import { UsageError } from '../common/errors.js';
import { extractHashtags, extractMentions, LINK } from '../post/entities.js';
import { UNSPACED_SCRIPTS } from '../post/scripts.js';
import type { SourcePost } from '../sources/source.js';

const LONGEST_PHRASE_BYTES = 60;

/** A character that carries a word on. In scripts without spaces none does, so a term matches anywhere in them. */
const WORD_CHARACTER = String.raw`(?![${UNSPACED_SCRIPTS}\ufe0e\ufe0f\u20e3])[\p{L}\p{M}\p{N}_]`;
const ENDS_IN_WORD = new RegExp(`${WORD_CHARACTER}$`, 'u');
const STARTS_IN_WORD = new RegExp(`^${WORD_CHARACTER}`, 'u');
const PUNCTUATION = /(?!_)[\p{P}$+<=>^`|~]/u;
const NOT_ASCII = /[^\0-\x7f]/;
const VARIANTS: Record<string, string> = { '’': "'", '＃': '#', '＠': '@', ς: 'σ', i̇: 'i', '\ufe0f': ' ' };
const VARIANT = new RegExp(Object.keys(VARIANTS).join('|'), 'g');

/** Whether a post has a term. `searched` is all of the post that is searched, folded. */
type TermTest = (searched: string, post: SourcePost) => boolean;

/** The distinct phrases in the values of `--track`. */
export function splitTrack(values: string[]): string[] {
  const phrases = values.flatMap((value) => value.split(/[,，、]/)).map((phrase) => termsOf(phrase).join(' '));
  const distinct = [...new Set(phrases)].filter(Boolean);
  if (values.length > 0 && distinct.length === 0) {
    throw new UsageError('--track has no words.', 'Give phrases with commas between them, such as "covid,flu shot".');
  }
  for (const phrase of distinct) {
    if (Buffer.byteLength(phrase) > LONGEST_PHRASE_BYTES) {
      throw new UsageError(
        `The --track phrase "${phrase.slice(0, 80)}" is longer than ${LONGEST_PHRASE_BYTES} bytes.`,
        'A post must have every word of a phrase: put commas between alternatives.',
      );
    }
    if (/^["“].*["”]$/.test(phrase)) {
      throw new UsageError(
        `--track cannot match the exact phrase ${phrase}.`,
        'Leave out the quotation marks to match its words in any order.',
      );
    }
  }
  return distinct;
}

/** A test for posts that have all the terms of any one phrase. With no phrases, every post passes. */
export function compileTrack(track: string[]): (post: SourcePost) => boolean {
  const phrases = splitTrack(track).map((phrase) => termsOf(fold(phrase)).map(compileTerm));
  if (phrases.length === 0) return () => true;
  return (post) => {
    const searched = searchedText(post);
    return phrases.some((terms) => terms.length > 0 && terms.every((has) => has(searched, post)));
  };
}

function termsOf(phrase: string): string[] {
  return phrase.split(/\s+/).filter(Boolean);
}

/** Removes the differences that a reader would not see as another word. Accents stay. */
function fold(text: string): string {
  const lower = text.toLowerCase();
  if (!NOT_ASCII.test(lower)) return lower;
  return lower.normalize('NFC').replace(VARIANT, (variant) => VARIANTS[variant] ?? variant);
}

function searchedText(post: SourcePost): string {
  let text = post.Text;
  for (const tag of post.HashtagEntities ?? []) text += ` #${tag.Text}`;
  for (const { ScreenName } of post.UserMentionEntities ?? []) if (ScreenName) text += ` @${ScreenName}`;
  for (const link of post.Links ?? []) text += ` ${link}`;
  return fold(text);
}

function compileTerm(term: string): TermTest {
  const name = term.slice(1);
  if (extractHashtags(term)[0] === name) {
    return (searched) => searched.includes(term) && extractHashtags(searched).includes(name);
  }
  if (extractMentions(term)[0] === name) {
    // On Mastodon, `@name` is short for `@name@server`, which X's rules take for an address.
    const isRemote = (post: SourcePost): boolean =>
      post.UserMentionEntities?.some(({ ScreenName }) => fold(ScreenName ?? '').startsWith(`${name}@`)) ?? false;
    return (searched, post) => searched.includes(term) && (extractMentions(searched).includes(name) || isRemote(post));
  }
  return PUNCTUATION.test(term) ? compilePunctuated(term) : wordFinder(term);
}

/** A term such as `covid-19` or `acme.com/x` matches a whole link, or text that is no link, hashtag or mention. */
function compilePunctuated(written: string): TermTest {
  const term = /^https?:\/\/./.test(written) ? written.replace(/^https?:\/\/|\/$/g, '') : written;
  const isInText = wordFinder(term, term.includes('.') ? /[#@]$|\w\.$/ : /[#@]$/);
  return (searched) => {
    if (!searched.includes(term)) return false;
    const text = searched.replace(/(?<![\w.])www\./g, '');
    return (text.match(LINK) ?? []).some((link) => isLinkTo(link, term)) || isInText(text.replace(LINK, ' '));
  };
}

function isLinkTo(link: string, address: string): boolean {
  const bare = link.replace(/^https?:\/\//, '');
  return bare.startsWith(address) && /^[/.,;:!?)\]"']*$/.test(bare.slice(address.length));
}

/** Finds `term` where it is not part of a longer word, and where the text before it does not end in `notAfter`. */
function wordFinder(term: string, notAfter?: RegExp): (text: string) => boolean {
  const needsStart = STARTS_IN_WORD.test(term);
  const needsEnd = ENDS_IN_WORD.test(term);
  return (text) => {
    for (let start = text.indexOf(term); start >= 0; start = text.indexOf(term, start + 1)) {
      // Two code units hold any one character.
      const before = text.slice(Math.max(start - 2, 0), start);
      const after = text.slice(start + term.length, start + term.length + 2);
      const isJoined = (needsStart && ENDS_IN_WORD.test(before)) || (needsEnd && STARTS_IN_WORD.test(after));
      if (!isJoined && !notAfter?.test(before)) return true;
    }
    return false;
  };
}
