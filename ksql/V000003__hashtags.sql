-- One row for each hashtag of each post.
CREATE STREAM hashstream WITH (KAFKA_TOPIC = 'hashtweets') AS
  SELECT Id, LCASE(EXPLODE(HashtagEntities)->Text) AS hashtag
  FROM rawstream;

CREATE TABLE hash_count WITH (KAFKA_TOPIC = 'hash_count') AS
  SELECT hashtag, COUNT(*) AS ct
  FROM hashstream
  WINDOW TUMBLING (SIZE 10 MINUTES, GRACE PERIOD 60 MINUTES)
  GROUP BY hashtag;

CREATE STREAM enghashstream WITH (KAFKA_TOPIC = 'enghashtweets') AS
  SELECT Id, LCASE(EXPLODE(hashtag)->Text) AS tag
  FROM engstream;

-- The hashtag cloud: the last hour of English posts, moving on every five minutes.
CREATE TABLE hash_cloud WITH (KAFKA_TOPIC = 'hash_cloud') AS
  SELECT tag, COUNT(*) AS ct
  FROM enghashstream
  WINDOW HOPPING (SIZE 60 MINUTES, ADVANCE BY 5 MINUTES, GRACE PERIOD 60 MINUTES)
  GROUP BY tag;
