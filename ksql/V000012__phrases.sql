-- The phrases job writes one record here for each post of scoringstream. Its phrases are the runs of words between stop
-- words and punctuation, as in 'boulder flood | road closed | #coflood'. A row for each word would outweigh the posts.
CREATE STREAM phrasestream (
  Id VARCHAR,
  CreatedAt BIGINT,
  author VARCHAR,
  phrases VARCHAR
) WITH (
  KAFKA_TOPIC = 'phrasetweets', VALUE_FORMAT = 'JSON', TIMESTAMP = 'CreatedAt',
  PARTITIONS = ${partitions}, RETENTION_MS = ${retention_ms}
);

-- Stories are looked for in a minute once it is final here. The counts also set the size of a sample.
-- The key only spreads the work over a cluster: add up a minute's rows.
CREATE TABLE phrase_posts WITH (KAFKA_TOPIC = 'phrase_posts') AS
  SELECT LEN(phrases) % 16 AS part, COUNT(*) AS ct
  FROM phrasestream
  WINDOW TUMBLING (SIZE 1 MINUTE, GRACE PERIOD 30 SECONDS)
  GROUP BY LEN(phrases) % 16;
