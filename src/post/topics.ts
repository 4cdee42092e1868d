/** The topics of `ksql/` that TypeScript writes or reads. */
export const RAW_TOPIC = 'rawtweets';
export const ENGLISH_TOPIC = 'engtweets';
export const SCORING_TOPIC = 'scoringtweets';
export const SENTIMENT_TOPIC = 'sentimenttweets';
export const PHRASE_TOPIC = 'phrasetweets';
export const LABELLED_TOPIC = 'labelledtweets';
export const REACTION_TOPIC = 'reactions';
export const MAP_TOPIC = 'geo_events';

/** What the scoring job reads. A copy of `ksql/` from before there was a stream of posts to score has only English ones. */
export const topicToScore = (topics: readonly string[]): string =>
  topics.includes(SCORING_TOPIC) ? SCORING_TOPIC : ENGLISH_TOPIC;

/** The jobs that subscribe to one topic and write another, by the one that they write. */
export const JOBS_BY_OUTPUT: ReadonlyMap<string, { name: string; reads: (topics: readonly string[]) => string }> =
  new Map([
    [SENTIMENT_TOPIC, { name: 'scoring', reads: topicToScore }],
    [PHRASE_TOPIC, { name: 'phrases', reads: () => SCORING_TOPIC }],
  ]);
