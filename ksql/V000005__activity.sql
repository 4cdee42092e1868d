-- Without "= true", the first post that has no Verified would stop this query.
CREATE TABLE count_user_verified WITH (KAFKA_TOPIC = 'count_user_verified') AS
  SELECT User->ScreenName AS user_screenname, COUNT(*) AS count_tweets
  FROM rawstream
  WINDOW TUMBLING (SIZE 5 MINUTES, GRACE PERIOD 60 MINUTES)
  WHERE User->Verified = true
  GROUP BY User->ScreenName;

-- A record with no Network is from X.
CREATE TABLE engagement WITH (KAFKA_TOPIC = 'engagement') AS
  SELECT IFNULL(Network, 'x') AS Network, COUNT(*) AS posts, SUM(CAST(RetweetCount AS BIGINT)) AS retweets,
         SUM(CAST(FavoriteCount AS BIGINT)) AS likes, SUM(CAST(User->FollowersCount AS BIGINT)) AS followers
  FROM rawstream
  WINDOW TUMBLING (SIZE 10 SECONDS, GRACE PERIOD 1 MINUTE)
  GROUP BY IFNULL(Network, 'x');
