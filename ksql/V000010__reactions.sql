-- Likes, reposts, replies and quotes of stored posts, as they happen. Kind is like, repost, reply or quote.
-- Delta is 1, or -1 when one is taken back. Both records then have the same Reaction, which is a digest of its id.
CREATE STREAM reactionstream (
  CreatedAt BIGINT,
  Reaction VARCHAR,
  Kind VARCHAR,
  Delta INT,
  Network VARCHAR,
  PostId VARCHAR,
  PostCreatedAt BIGINT
) WITH (
  KAFKA_TOPIC = 'reactions', VALUE_FORMAT = 'JSON', TIMESTAMP = 'CreatedAt',
  PARTITIONS = ${partitions}, RETENTION_MS = ${retention_ms}
);

-- What was gained less what was taken back, so a sum may be negative. The windows are those of engagement.
CREATE TABLE reaction_count WITH (KAFKA_TOPIC = 'reaction_count') AS
  SELECT Network,
         SUM(CASE WHEN Kind = 'like' THEN Delta ELSE 0 END) AS likes,
         SUM(CASE WHEN Kind = 'repost' THEN Delta ELSE 0 END) AS retweets,
         SUM(CASE WHEN Kind = 'reply' THEN Delta ELSE 0 END) AS replies,
         SUM(CASE WHEN Kind = 'quote' THEN Delta ELSE 0 END) AS quotes
  FROM reactionstream
  WINDOW TUMBLING (SIZE 10 SECONDS, GRACE PERIOD 60 MINUTES)
  GROUP BY Network;
