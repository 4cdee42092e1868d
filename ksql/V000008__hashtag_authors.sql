-- What alerts read. They judge a minute once it is final, so these tables have a short grace.

-- Some files name an author without giving an id. One partition keeps a replay in order for the short grace below.
CREATE STREAM hashauthorstream WITH (KAFKA_TOPIC = 'hashauthortweets', PARTITIONS = 1) AS
  SELECT Id, LCASE(EXPLODE(HashtagEntities)->Text) AS hashtag, COALESCE(User->Id, User->ScreenName, User->Name) AS author
  FROM rawstream;

CREATE TABLE hash_authors WITH (KAFKA_TOPIC = 'hash_authors') AS
  SELECT hashtag, COUNT_DISTINCT(author) AS authors, COUNT(*) AS ct
  FROM hashauthorstream
  WINDOW TUMBLING (SIZE 1 MINUTE, GRACE PERIOD 30 SECONDS)
  GROUP BY hashtag;

-- sentiment_count stays open for an hour. The squares give the spread, which tells a swing from chance.
CREATE TABLE prompt_sentiment WITH (KAFKA_TOPIC = 'prompt_sentiment') AS
  SELECT sentiment, COUNT(*) AS ct,
         SUM(ROUND(polarity * 1000)) AS polarity_thousandths,
         SUM(ROUND(polarity * polarity * 1000)) AS square_thousandths
  FROM sentimentstream
  WINDOW TUMBLING (SIZE 1 MINUTE, GRACE PERIOD 30 SECONDS)
  WHERE polarity IS NOT NULL
  GROUP BY sentiment;
