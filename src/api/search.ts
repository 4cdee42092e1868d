// The syntax of a search. The page checks searches too, so this file must stay free of libraries.

export const LONGEST_SEARCH = 1000;
export const SEARCH_KEYS = ['q1', 'q2', 'q3', 'q4', 'q5'] as const;

const FIELDS = ['from', 'site', 'link', 'lang', 'network', 'country'] as const;
export type SearchField = (typeof FIELDS)[number] | 'hashtag' | 'account';

export type Search =
  | { kind: 'AND' | 'OR'; parts: Search[] }
  | { kind: 'NOT'; part: Search }
  /** Words that follow each other. With `isPrefix`, the last may go on. */
  | { kind: 'words'; words: string[]; isPrefix: boolean }
  | { kind: 'field'; field: SearchField; value: string };

/** Its message says what is wrong, and how to mend it. */
export class SearchError extends Error {}

/** Each term is another pass over the posts. */
const MOST_TOKENS = 100;
/** Phones type curly quotes. Inside straight ones, `""` is a quote. */
const QUOTED = '"(?:[^"]|"")*"|[“„][^“”"]*[“”"]';
const TOKEN = new RegExp(
  String.raw`[()]|-\s|-|(?:(?:${FIELDS.join('|')}):|[#@])?(?:${QUOTED})\*?|[^\s()"“”„]+|\S`,
  'giu',
);
const FIELD = new RegExp(`^(?:(${FIELDS.join('|')}):|([#@]))(.+)$`, 'isu');

/** A value as one term, whatever it holds. */
export const quoted = (value: string): string =>
  /^[^\s()"“”„*:#@-][^\s()"“”„*]*$/u.test(value) && !/^(?:AND|OR|NOT)$/.test(value) && !FIELD.test(value)
    ? value
    : `"${value.replaceAll('"', '""')}"`;

const unquoted = (text: string): string => (/^["“„]/.test(text) ? text.slice(1, -1).replaceAll('""', '"') : text);

type Refuse = (problem: string) => never;

function termOf(token: string, refuse: Refuse): Search {
  const [, name, sign, value] = FIELD.exec(token) ?? [];
  const isPrefix = token.length > 1 && token.endsWith('*');
  if (value !== undefined) {
    if (isPrefix) refuse(`has a * after ${token.slice(0, -1)}, but only a word can end in one`);
    const field = sign ? (sign === '#' ? 'hashtag' : 'account') : (name?.toLowerCase() as SearchField);
    return { kind: 'field', field, value: unquoted(value) };
  }
  const words = unquoted(isPrefix ? token.slice(0, -1) : token).match(/\S+/g);
  if (!words) refuse('has quotes with nothing in them. Take them out');
  return { kind: 'words', words, isPrefix };
}

/** NOT binds tightest, then AND, which a space also means, and then OR. Throws a `SearchError`. */
export function parseSearch(search: string): Search {
  // A dash before a space is punctuation, and no NOT.
  const tokens = (search.normalize('NFC').match(TOKEN) ?? []).filter((token) => !/^-\s$/.test(token));
  const refuse: Refuse = (problem) => {
    throw new SearchError(`The search “${search}” ${problem}.`);
  };
  let at = 0;
  const takes = (token: string): boolean => tokens[at] === token && ++at > 0;

  const either = (): Search => {
    const parts = [all()];
    while (takes('OR')) parts.push(all());
    return { kind: 'OR', parts };
  };
  const all = (): Search => {
    const parts = [one()];
    while (takes('AND') || ![undefined, 'OR', ')'].includes(tokens[at])) parts.push(one());
    return { kind: 'AND', parts };
  };
  const one = (): Search => {
    const before = tokens[at - 1];
    const token = tokens[at++];
    if (token === undefined) refuse(before ? `ends in ${before}. Add a word after it` : 'has no words');
    if (token === 'NOT' || token === '-') return { kind: 'NOT', part: one() };
    if (['AND', 'OR', ')'].includes(token))
      refuse(`needs a word before ${token}. To find it as text, put it in quotes`);
    if (/^["“”„]$/.test(token)) refuse('has a quote that is not closed. Add the other one');
    if (token !== '(') return termOf(token, refuse);
    const inner = either();
    if (!takes(')')) refuse('has a ( that is not closed. To find it as text, put it in quotes');
    return inner;
  };

  if (tokens.length > MOST_TOKENS) refuse(`has over ${MOST_TOKENS} words and signs. Shorten it`);
  const parsed = either();
  if (at < tokens.length) refuse('has a ) with no ( before it. To find it as text, put it in quotes');
  return parsed;
}
