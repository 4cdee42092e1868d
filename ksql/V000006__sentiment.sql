-- The scoring job writes one record here for each post of engstream.
-- sentiment is positive, neutral, negative or unscored. An unscored post has no polarity or subjectivity.
CREATE STREAM sentimentstream (
  Id VARCHAR,
  CreatedAt BIGINT,
  user_name VARCHAR,
  tweet_text VARCHAR,
  sentiment VARCHAR,
  polarity DOUBLE,
  subjectivity DOUBLE,
  model VARCHAR
) WITH (
  KAFKA_TOPIC = 'sentimenttweets', VALUE_FORMAT = 'JSON', TIMESTAMP = 'CreatedAt',
  PARTITIONS = ${partitions}, RETENTION_MS = ${retention_ms}
);

-- Sums rather than means, so that minutes add up to longer periods. They are in thousandths, because sums of whole
-- numbers are the same in whatever order the posts arrive. Without IFNULL, ksqlDB logs an error for each unscored post.
CREATE TABLE sentiment_count WITH (KAFKA_TOPIC = 'sentiment_count') AS
  SELECT sentiment, COUNT(*) AS ct,
         SUM(ROUND(IFNULL(polarity, CAST(0 AS DOUBLE)) * 1000)) AS polarity_thousandths,
         SUM(ROUND(IFNULL(subjectivity, CAST(0 AS DOUBLE)) * 1000)) AS subjectivity_thousandths
  FROM sentimentstream
  WINDOW TUMBLING (SIZE 1 MINUTE, GRACE PERIOD 60 MINUTES)
  GROUP BY sentiment;

-- Labelled texts to train on. Each upload has a name of its own.
CREATE STREAM labelledstream (
  upload VARCHAR,
  text VARCHAR,
  label VARCHAR
) WITH (KAFKA_TOPIC = 'labelledtweets', VALUE_FORMAT = 'JSON', PARTITIONS = 1, RETENTION_MS = ${retention_ms});
