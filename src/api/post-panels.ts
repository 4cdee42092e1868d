import { Type } from '@sinclair/typebox';
import {
  basis,
  count,
  keysOf,
  limit,
  nullable,
  oneOf,
  periodParameters,
  range,
  scopeParameters,
  time,
} from './fields.js';
import { STEPS } from './scope.js';

const { Array: list, Boolean: flag, Number: number, Object: object, Optional: optional, String: text } = Type;

export const polarity = nullable(number(), 'The mean, from -1 to 1, of the posts that have a score');
const margin = nullable(
  number(),
  'Half the width of a 95% confidence interval for `polarity`. Null for one post, or without sentiment_by_language',
);
const openFrom = nullable(time(), 'Counts from this time on may still grow. Null when all are final');
export const seriesParameters = {
  ...scopeParameters,
  step: optional(oneOf(keysOf(STEPS), 'The length of a point. It is raised when there would be over 2,000')),
};
export const series = { ...basis, step: count('The length of a point, in milliseconds'), openFrom };
const engagement = { posts: count(), retweets: count(), likes: count(), followers: count() };
const reactions = { likes: count(), retweets: count(), replies: count(), quotes: count() };
export const sentiments = {
  negative: count(),
  neutral: count(),
  positive: count(),
  unscored: count(),
  polarity,
  margin,
};
const located = { tagged: count('Posts whose author tagged a place'), estimated: count('Posts placed by estimate') };
const choices = list(object({ value: text(), count: count() }));

/** The panels that describe the posts of a period. */
export const POST_PANELS = {
  period: {
    summary: 'The period that these parameters stand for',
    parameters: periodParameters,
    result: object({
      ...range,
      kind: oneOf(['recent', 'all', 'fixed']),
      length: nullable(count(), 'The length of a recent period, in milliseconds'),
      outliers: count('Posts dated so far from the rest that the period leaves them out'),
    }),
  },
  cloud: {
    summary: 'The commonest hashtags, or the phrases that rise most above their baseline, with their sentiment',
    parameters: {
      ...scopeParameters,
      terms: optional(
        oneOf(
          ['hashtags', 'phrases', 'auto'],
          'The default is `hashtags`. `auto` gives phrases where hashtags are scarce',
        ),
      ),
      tags: optional(
        oneOf(
          ['english', 'all'],
          'Whose hashtags. The default is `english`, the posts of engstream, unless they have few',
        ),
      ),
      limit: limit(80, 500),
    },
    result: object({
      ...basis,
      openFrom,
      terms: oneOf(['hashtags', 'phrases']),
      tags: oneOf(['english', 'all']),
      every: count('Above 1, the counts are estimates from one post in this many'),
      baseline: nullable(object(range), 'The earlier time that phrases are compared with, if it has enough posts'),
      words: list(
        object({
          tag: text({ description: 'A hashtag without its #, or a phrase. Among phrases, a hashtag keeps its #' }),
          count: count('The uses of a hashtag, or the posts with a phrase'),
          weight: number({ description: 'What the list is in order of' }),
          polarity,
          rising: flag({
            description:
              "A hashtag's share in the last quarter of the period is twice its share before, or a phrase is at twice its baseline",
          }),
        }),
      ),
    }),
  },
  countries: {
    summary: 'Posts by country: in all, in the latest window, and over time',
    parameters: { ...scopeParameters, trends: { ...limit(20, 300), description: 'How many countries have a `trend`' } },
    result: object({
      ...basis,
      posts: count('All posts, located or not'),
      ...located,
      latest: nullable(object({ ...range, open: flag() }), 'The last window that has a country'),
      trend: object({ from: time(), step: count(), points: count() }),
      countries: list(
        object({
          code: text(),
          ...located,
          latest: object(located),
          trend: list(count(), { description: 'Tagged plus estimated at each step' }),
        }),
      ),
    }),
  },
  places: {
    summary: 'Posts with an exact point, in the cells of geo_count',
    parameters: { ...scopeParameters, limit: limit(1500, 5000) },
    result: object({
      ...basis,
      posts: count(),
      cellCount: count(),
      cellSize: object({ lon: number(), lat: number() }, { description: 'In degrees' }),
      cells: list(
        object({
          lon: number(),
          lat: number(),
          count: count(),
          town: nullable(text(), "The nearest to the cell's middle, within 50 km"),
          country: nullable(text(), "The town's, as an ISO 3166 code"),
        }),
      ),
    }),
  },
  activity: {
    summary: 'Posts, retweets, likes and followers over time. Points with no posts are left out',
    parameters: seriesParameters,
    result: object({
      ...series,
      total: object(engagement),
      previous: nullable(count(), 'Posts in as long a time, one period earlier, if the store goes back that far'),
      points: list(object({ time: time(), ...engagement })),
      gaps: list(object({ ...range, source: text(), reason: text() })),
    }),
  },
  reactions: {
    summary: 'Reactions to stored posts by when they happened, less those taken back. Filters choose the posts',
    parameters: seriesParameters,
    result: object({ ...series, total: object(reactions), points: list(object({ time: time(), ...reactions })) }),
  },
  sentiment: {
    summary: 'Sentiment over time. Points with no post that the scoring job has handled are left out',
    parameters: seriesParameters,
    result: object({
      ...series,
      total: object(sentiments),
      previous: nullable(number(), 'The mean polarity one period earlier, if the store goes back that far'),
      points: list(object({ time: time(), ...sentiments })),
    }),
  },
  languages: {
    summary: 'Sentiment by language, commonest first, and why posts have no score',
    parameters: scopeParameters,
    result: object({
      ...basis,
      unscored: object({
        noModel: count('Posts in a language that has no model'),
        unknownLanguage: count(),
        unreadable: count('Posts that their model could make nothing of'),
      }),
      languages: list(
        object({
          language: text({ description: '`und` is an unknown language' }),
          posts: count('Scored or not'),
          ...sentiments,
          noModel: count('How many of the unscored posts had no model'),
        }),
      ),
    }),
  },
  accounts: {
    summary: 'The most active verified accounts',
    parameters: { ...scopeParameters, limit: limit(10, 500) },
    result: object({ ...basis, accounts: list(object({ author: text(), posts: count() })) }),
  },
  posts: {
    summary: 'Posts, without those that were deleted',
    parameters: {
      ...scopeParameters,
      order: optional(
        oneOf(
          ['latest', 'top'],
          '`top` is by retweets, likes, replies and quotes together, then followers, without retweets',
        ),
      ),
      scored: optional(flag({ description: 'Only posts that have a polarity' })),
      limit: limit(20, 500),
    },
    result: object({
      ...basis,
      posts: list(
        object({
          id: text(),
          time: time(),
          network: text(),
          name: nullable(text()),
          author: nullable(text()),
          text: text(),
          language: nullable(text()),
          country: nullable(text()),
          estimated: flag({ description: 'Whether the country is an estimate' }),
          retweets: nullable(count()),
          likes: nullable(count()),
          followers: nullable(count()),
          url: nullable(text(), 'Always http or https'),
          sentiment: nullable(text(), 'Null when the scoring job has not handled the post'),
          polarity: nullable(number()),
          model: nullable(text()),
          replies: nullable(count()),
          quotes: nullable(count()),
          warning: nullable(text(), 'A content warning or an adult label. Show `text` only to a reader who asks'),
          refersTo: list(
            object({
              kind: text({ description: 'reply, quote or repost' }),
              author: nullable(text()),
              authorId: nullable(text()),
              url: nullable(text(), 'Of the post referred to, on X and Bluesky'),
            }),
          ),
        }),
      ),
    }),
  },
  facets: {
    summary: 'The networks and languages of a period',
    parameters: periodParameters,
    result: object({ ...basis, networks: choices, languages: choices }),
  },
  alerts: {
    summary: 'Stories, hashtag bursts and sentiment swings, newest first',
    parameters: {
      ...periodParameters,
      limit: limit(100, 500),
      posts: optional(flag({ description: 'False leaves out the typical posts, which is faster' })),
    },
    result: object({
      alerts: list(
        object({
          id: text(),
          kind: oneOf(['burst', 'story', 'sentiment']),
          subject: text({
            description: "A burst's hashtag, a story's leading phrase, or the way that sentiment swung",
          }),
          ...range,
          value: number({ description: "A burst's distinct authors a minute, a story's in all, or mean polarity" }),
          baseline: number(),
          message: text(),
          terms: list(text(), { description: 'The phrases and hashtags that rose with the subject' }),
          mood: nullable(number(), 'The mean polarity of up to 50 of its posts'),
          posts: list(
            object({ id: text(), time: time(), author: nullable(text()), text: text(), warning: nullable(text()) }),
            { description: 'The most typical, without those that were deleted' },
          ),
        }),
      ),
    }),
  },
};
