-- The posts that are scored: all that are not retweets. The scoring job reads this topic in place of engtweets.
CREATE STREAM scoringstream WITH (KAFKA_TOPIC = 'scoringtweets') AS
  SELECT CreatedAt, Id, User->Name AS user_name, Text, IFNULL(Lang, 'und') AS Lang,
         COALESCE(User->Id, User->ScreenName, User->Name) AS author
  FROM rawstream
  WHERE Retweet = false;

-- A score with no lang is older than this file. A post whose language has no model is unscored, with the model none.
ALTER STREAM sentimentstream ADD COLUMN lang VARCHAR;

-- The posts of ct that are in none of the next four columns had no word that their model knows.
-- The squares give the standard error of a mean polarity.
CREATE TABLE sentiment_by_language WITH (KAFKA_TOPIC = 'sentiment_by_language') AS
  SELECT IFNULL(lang, 'en') AS lang, COUNT(*) AS ct,
         SUM(CASE WHEN sentiment = 'negative' THEN 1 ELSE 0 END) AS negative,
         SUM(CASE WHEN sentiment = 'neutral' THEN 1 ELSE 0 END) AS neutral,
         SUM(CASE WHEN sentiment = 'positive' THEN 1 ELSE 0 END) AS positive,
         SUM(CASE WHEN model = 'none' THEN 1 ELSE 0 END) AS no_model,
         SUM(ROUND(IFNULL(polarity, CAST(0 AS DOUBLE)) * 1000)) AS polarity_thousandths,
         SUM(ROUND(IFNULL(polarity, CAST(0 AS DOUBLE)) * IFNULL(polarity, CAST(0 AS DOUBLE)) * 1000)) AS square_thousandths
  FROM sentimentstream
  WINDOW TUMBLING (SIZE 1 MINUTE, GRACE PERIOD 60 MINUTES)
  GROUP BY IFNULL(lang, 'en');
