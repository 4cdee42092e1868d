import type { FilterName } from '../api/scope.js';
import { parseSearch, type Search, SearchError, type SearchField } from '../api/search.js';
import { type Need, needStream } from '../common/needs.js';
import { quoteText } from '../common/sql-text.js';
import { UNSPACED_SCRIPTS } from '../post/scripts.js';
import { HttpError } from './http-error.js';

/** What a search is made of. Each gives a condition on a row of RAWSTREAM. */
export interface Conditions {
  filter(name: Exclude<FilterName, 'search'>, value: string): string;
  /** The post has a row in that stream for which `condition` holds. */
  hasRow(stream: Need, condition: string): string;
  /** SQL for the period's rows of RAWSTREAM. */
  allPosts(): string;
}

type Words = Extract<Search, { kind: 'words' }>;

const NEED_LINKS = needStream('LINKSTREAM', 'ID', 'LINK');
const NEED_TARGETS = needStream('INTERACTIONSTREAM', 'ID', 'TARGET_ACCOUNT');

/** The last parts of an emoji count as marks, but carry no word on. */
const SPACED = String.raw`(?![${UNSPACED_SCRIPTS}\ufe0e\ufe0f\u20e3])[\p{L}\p{M}\p{N}_]`;
const STARTS_SPACED = new RegExp(`^${SPACED}`, 'u');
const ENDS_SPACED = new RegExp(`${SPACED}$`, 'u');

/**
 * An RE2 class of all but these characters, as RE2's own \b knows only ASCII. With \pL it takes longer to compile than
 * a small search takes to run, so ranges pass over unassigned codes, and those beyond U+FFFF are given whole.
 */
function allBut(members: RegExp, beyond: string): string {
  const ranges: [number, number][] = [];
  let open: [number, number] | undefined;
  for (let code = 0; code <= 0xffff; code++) {
    const character = String.fromCharCode(code);
    if (!members.test(character)) open = /\p{Cn}/u.test(character) ? open : undefined;
    else if (open) open[1] = code;
    else {
      open = [code, code];
      ranges.push(open);
    }
  }
  return `[^${ranges.map((ends) => ends.map((code) => `\\x{${code.toString(16)}}`).join('-')).join('')}${beyond}]`;
}

const RARE_LETTERS = String.raw`\x{10000}-\x{1EFFF}`;
const RARE_IDEOGRAPHS = String.raw`\x{20000}-\x{3FFFF}`;
let classes: Record<'boundary' | 'separator', string> | undefined;

export const escapePattern = (text: string): string => text.replace(/[\\^$.*+?()[\]{}|]/g, '\\$&');
const matches = (column: string, pattern: string): string => `regexp_matches(${column}, ${quoteText(pattern)})`;
/** Only around words, as folding the case of a large class takes longer than a small search. */
const anyCase = (pattern: string): string => `(?i:${pattern})`;
const spellings = (word: string): string => escapePattern(word).replace(/['’]/g, "['’]");

/** As in `--track`, a word of a script without spaces matches anywhere. */
function hasWords({ words, isPrefix }: Words): string {
  classes ??= {
    boundary: allBut(STARTS_SPACED, RARE_LETTERS),
    separator: allBut(/(?![\ufe0e\ufe0f\u20e3])[\p{L}\p{M}\p{N}_]/u, RARE_LETTERS + RARE_IDEOGRAPHS),
  };
  const { boundary, separator } = classes;
  const joined = words.map((word, index) => {
    const needsGap = STARTS_SPACED.test(word) && ENDS_SPACED.test(words[index - 1] ?? '');
    return `${index === 0 ? '' : `${separator}${needsGap ? '+' : '*'}`}${anyCase(spellings(word))}`;
  });
  const start = STARTS_SPACED.test(words[0] ?? '') ? `(?:^|${boundary})` : '';
  const end = !isPrefix && ENDS_SPACED.test(words.at(-1) ?? '') ? `(?:$|${boundary})` : '';
  return matches('TEXT', `${start}${joined.join('')}${end}`);
}

const FIELDS: Record<SearchField, (value: string, conditions: Conditions) => string> = {
  hashtag: (tag, { filter }) => filter('hashtag', tag),
  from: (author, { filter }) => filter('author', author),
  lang: (language, { filter }) => filter('language', language.toLowerCase()),
  network: (network, { filter }) => filter('network', network.toLowerCase()),
  country: (code, { filter }) => filter('country', code),
  link: (link, { hasRow }) => hasRow(NEED_LINKS, `LINK = ${quoteText(link)}`),
  site: (site, { hasRow }) =>
    hasRow(
      NEED_LINKS,
      matches('LINK', String.raw`^\w+://(?:[^/?#]*[.@])?${anyCase(escapePattern(site))}(?::\d*)?(?:[/?#]|$)`),
    ),
  account(name, { filter, hasRow, allPosts }) {
    const isAuthor = filter('author', name);
    // A reply or a quote may name the account only by its id.
    const names = `SELECT ${quoteText(name.toLowerCase())} UNION SELECT "USER".ID FROM ${allPosts()} WHERE ${isAuthor}`;
    return `${isAuthor} OR ${hasRow(NEED_TARGETS, `TARGET_ACCOUNT IN (${names})`)}`;
  },
};

function compile(search: Search, conditions: Conditions, ofWords: (term: Words) => string): string {
  if (search.kind === 'NOT') return `NOT coalesce(${compile(search.part, conditions, ofWords)}, false)`;
  if (search.kind === 'words') return ofWords(search);
  if (search.kind === 'field') return `(${FIELDS[search.field](search.value, conditions)})`;
  return `(${search.parts.map((part) => compile(part, conditions, ofWords)).join(` ${search.kind} `)})`;
}

function parse(search: string): Search {
  try {
    return parseSearch(search.toWellFormed());
  } catch (error) {
    throw error instanceof SearchError ? new HttpError(400, error.message) : error;
  }
}

/** SQL for which searches find a row of RAWSTREAM: bit 0 for the first, and so on. */
export function searchBits(searches: readonly string[], conditions: Conditions): string {
  const parsed = searches.map(parse);
  const bits = (ofWords: (term: Words) => string): string =>
    parsed.map((search, place) => `if(${compile(search, conditions, ofWords)}, ${1 << place}, 0)`).join(' + ');
  const longest: string[] = [];
  const exactly = bits((term) => {
    longest.push(spellings(term.words.reduce((a, b) => (b.length > a.length ? b : a))));
    return hasWords(term);
  });
  // One plain pass over the texts sets aside most posts, however many terms there are.
  return longest.length > 0
    ? `if(${matches('TEXT', anyCase(longest.join('|')))}, ${exactly}, ${bits(() => 'false')})`
    : exactly;
}
