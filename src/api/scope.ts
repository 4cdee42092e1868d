// What a reader can ask for. The page imports these values, so this file must stay free of libraries.
export const SECOND = 1000;
export const MINUTE = 60 * SECOND;
export const HOUR = 60 * MINUTE;
export const DAY = 24 * HOUR;

/** Periods that end at stream time and move with it. */
export const RECENT_PERIODS = { '15m': 15 * MINUTE, '1h': HOUR, '6h': 6 * HOUR, '24h': DAY, '7d': 7 * DAY } as const;
/** `all` leaves out the few posts that are dated far from the rest, and `everything` does not. */
export const PERIOD_NAMES = ['15m', '1h', '6h', '24h', '7d', 'all', 'everything'] as const;
export type PeriodName = (typeof PERIOD_NAMES)[number];

/** The lengths of time that one point of a chart can stand for. */
export const STEPS = {
  '10s': 10 * SECOND,
  '30s': 30 * SECOND,
  '1m': MINUTE,
  '5m': 5 * MINUTE,
  '10m': 10 * MINUTE,
  '30m': 30 * MINUTE,
  '1h': HOUR,
  '3h': 3 * HOUR,
  '6h': 6 * HOUR,
  '1d': DAY,
} as const;
export type StepName = keyof typeof STEPS;

export const FILTER_NAMES = [
  'hashtag',
  'country',
  'network',
  'language',
  'sentiment',
  'author',
  'phrase',
  'text',
  'search',
] as const;
export type FilterName = (typeof FILTER_NAMES)[number];
export type Filters = Partial<Record<FilterName, string>>;

export const SENTIMENTS = ['negative', 'neutral', 'positive', 'unscored'] as const;
export type Sentiment = (typeof SENTIMENTS)[number];

export const GRAPH_NAMES = ['hashtags', 'accounts'] as const;
export const INTERACTIONS = ['repost', 'quote', 'reply', 'mention'] as const;

export const LONGEST_FILTER = 200;
/** The last time that JavaScript can show as a date. */
export const LAST_TIME = 8.64e15;

export interface Scope extends Filters {
  period?: PeriodName;
  from?: number;
  to?: number;
}

/** From `from` up to, but not including, `to`, in epoch milliseconds. */
export interface Range {
  from: number;
  to: number;
}
