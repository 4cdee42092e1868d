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

const NEED_LINKS = needStream('LINKSTREAM', 'ID', 'LINK');
const NEED_TARGETS = needStream('INTERACTIONSTREAM', 'ID', 'TARGET_ACCOUNT');

const UNSPACED = UNSPACED_SCRIPTS.replaceAll('sc=', '');
const SEPARATOR = String.raw`[^\pL\pM\pN_]`;
/** RE2's own \b knows only ASCII. The last parts of an emoji count as marks, but carry no word on. */
const BOUNDARY = String.raw`${SEPARATOR}|[${UNSPACED}\x{FE0E}\x{FE0F}\x{20E3}]`;
const SPACED = String.raw`(?![${UNSPACED_SCRIPTS}\ufe0e\ufe0f\u20e3])[\p{L}\p{M}\p{N}_]`;
const STARTS_SPACED = new RegExp(`^${SPACED}`, 'u');
const ENDS_SPACED = new RegExp(`${SPACED}$`, 'u');

export const escapePattern = (text: string): string => text.replace(/[\\^$.*+?()[\]{}|]/g, '\\$&');
const matches = (column: string, pattern: string): string => `regexp_matches(${column}, ${quoteText(pattern)}, 'i')`;
const spellings = (word: string): string => escapePattern(word).replace(/['’]/g, "['’]");

/** As in `--track`, a word of a script without spaces matches anywhere. */
function hasWords(words: readonly string[], isPrefix: boolean): string {
  const joined = words.map((word, index) => {
    const needsGap = STARTS_SPACED.test(word) && ENDS_SPACED.test(words[index - 1] ?? '');
    return `${index === 0 ? '' : `${SEPARATOR}${needsGap ? '+' : '*'}`}${spellings(word)}`;
  });
  const start = STARTS_SPACED.test(words[0] ?? '') ? `(?:^|${BOUNDARY})` : '';
  const end = !isPrefix && ENDS_SPACED.test(words.at(-1) ?? '') ? `(?:$|${BOUNDARY})` : '';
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
    hasRow(NEED_LINKS, matches('LINK', String.raw`^\w+://(?:[^/?#]*[.@])?${escapePattern(site)}(?::\d*)?(?:[/?#]|$)`)),
  account(name, { filter, hasRow, allPosts }) {
    const isAuthor = filter('author', name);
    // A reply or a quote may name the account only by its id.
    const names = `SELECT ${quoteText(name.toLowerCase())} UNION SELECT "USER".ID FROM ${allPosts()} WHERE ${isAuthor}`;
    return `${isAuthor} OR ${hasRow(NEED_TARGETS, `TARGET_ACCOUNT IN (${names})`)}`;
  },
};

function compile(search: Search, conditions: Conditions): string {
  if (search.kind === 'NOT') return `NOT coalesce(${compile(search.part, conditions)}, false)`;
  if (search.kind === 'words') return hasWords(search.words, search.isPrefix);
  if (search.kind === 'field') return `(${FIELDS[search.field](search.value, conditions)})`;
  return `(${search.parts.map((part) => compile(part, conditions)).join(` ${search.kind} `)})`;
}

/** SQL that is true of the rows of RAWSTREAM that a search finds. */
export function searchCondition(search: string, conditions: Conditions): string {
  try {
    return compile(parseSearch(search.toWellFormed()), conditions);
  } catch (error) {
    throw error instanceof SearchError ? new HttpError(400, error.message) : error;
  }
}
