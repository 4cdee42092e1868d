import { type TSchema, type TUnsafe, Type } from '@sinclair/typebox';
import { type FilterName, LAST_TIME, LONGEST_FILTER, PERIOD_NAMES, SENTIMENTS } from './scope.js';
import { LONGEST_SEARCH } from './search.js';

export function oneOf<const Choice extends string>(choices: readonly Choice[], description?: string): TUnsafe<Choice> {
  return Type.Unsafe<Choice>({ type: 'string', enum: choices, ...(description && { description }) });
}

export const keysOf = <Key extends string>(table: Record<Key, unknown>): Key[] => Object.keys(table) as Key[];

export const nullable = <Schema extends TSchema>(schema: Schema, description?: string) =>
  Type.Union([schema, Type.Null()], description ? { description } : {});

export const time = (description = 'Epoch milliseconds') => Type.Integer({ description });
export const count = (description?: string) => Type.Integer(description ? { description } : {});
export const limit = (fallback: number, maximum: number) =>
  Type.Optional(Type.Integer({ minimum: 1, maximum, default: fallback, description: 'The most rows to return' }));

export const range = { from: time(), to: time('Epoch milliseconds, not included') };

/** Says where a panel's numbers came from, so that anyone can check them. */
export const basis = {
  ...range,
  relations: Type.Array(Type.String(), { description: 'The streams and tables that were read for `from` to `to`' }),
  postsFrom: Type.Optional(
    time('Set if the answer comes only of the posts from this time on, as --keep-rows left out the rest'),
  ),
  postsTo: Type.Optional(time('With `postsFrom`, the time of the last post that has been copied')),
};

const filter = (description: string) =>
  Type.Optional(Type.String({ minLength: 1, maxLength: LONGEST_FILTER, description }));
export const search = (description: string) =>
  Type.Optional(Type.String({ minLength: 1, maxLength: LONGEST_SEARCH, description }));
const bound = (description: string) => Type.Optional(Type.Integer({ minimum: 0, maximum: LAST_TIME, description }));

export const periodParameters = {
  period: Type.Optional(
    oneOf(
      PERIOD_NAMES,
      'Ends at stream time. The default is `1h`, or `all` for a sparse file. Only `everything` has posts dated far from the rest',
    ),
  ),
  from: bound('The start of a fixed period, in epoch milliseconds. It overrides `period`'),
  to: bound('The end of a fixed period, not included. It overrides `period`'),
};

const filterParameters = {
  hashtag: filter('With or without #, in any letter case'),
  country: filter('An ISO 3166 code, tagged or estimated'),
  network: filter('Such as x, bluesky or mastodon'),
  language: filter('An ISO 639-1 code'),
  sentiment: Type.Optional(oneOf(SENTIMENTS)),
  author: filter('A screen name, with or without @'),
  phrase: filter('A word or phrase as `cloud` or `alerts` gives it. Retweets have none'),
  text: filter('Text that the post contains, in any letter case'),
  search: search('Whole words, "phrases", word*, #tag, @name, from:, site: or link:, with AND, OR, NOT and brackets'),
} satisfies Record<FilterName, TSchema>;

export const scopeParameters = { ...periodParameters, ...filterParameters };
