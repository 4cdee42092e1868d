/** The topics of `ksql/` that TypeScript writes or reads. */
export const RAW_TOPIC = 'rawtweets';
export const ENGLISH_TOPIC = 'engtweets';
export const SENTIMENT_TOPIC = 'sentimenttweets';
export const LABELLED_TOPIC = 'labelledtweets';
export const MAP_TOPIC = 'geo_events';
