-- Hashtags that are used together, such as "boulder #flood #rain". A post counts once, under its whole list
-- as it was written, since a row for each pair would be 435 rows for a post with 30 hashtags.
CREATE TABLE hash_list_count WITH (KAFKA_TOPIC = 'hash_list_count') AS
  SELECT LCASE(ARRAY_JOIN(TRANSFORM(HashtagEntities, h => h->Text), ' #')) AS hashtags, COUNT(*) AS ct
  FROM rawstream
  WINDOW TUMBLING (SIZE 5 MINUTES, GRACE PERIOD 60 MINUTES)
  WHERE ARRAY_LENGTH(HashtagEntities) > 1
  GROUP BY LCASE(ARRAY_JOIN(TRANSFORM(HashtagEntities, h => h->Text), ' #'));

-- One row for each account that a post reposts, quotes, replies to or otherwise mentions. A repost's mentions are the
-- original's, and are left out. An account is its handle, or its id where the post gives no handle.
-- The two EXPLODEs run side by side, so the accounts beyond RefersTo have no Kind: they are the mentions.
-- No table counts these rows. Few pairs repeat within a window, and a table would keep what deleted accounts did.
CREATE STREAM interactionstream WITH (KAFKA_TOPIC = 'interactions') AS
  SELECT Id, IFNULL(Network, 'x') AS Network, LCASE(COALESCE(User->ScreenName, User->Name, User->Id)) AS screenname,
         IFNULL(EXPLODE(CASE WHEN Retweet = true THEN ARRAY['repost'] ELSE TRANSFORM(RefersTo, k => k->Kind) END),
                'mention') AS kind,
         LCASE(EXPLODE(CASE
           WHEN Retweet = true
           THEN ARRAY[COALESCE(RefersTo[1]->ScreenName, RefersTo[1]->UserId, REGEXP_EXTRACT('^RT @([\w.@-]*\w)', Text, 1))]
           ELSE ARRAY_CONCAT(
             TRANSFORM(RefersTo, r => COALESCE(r->ScreenName, r->UserId)),
             ARRAY_EXCEPT(
               TRANSFORM(UserMentionEntities, m => LCASE(m->ScreenName)),
               ARRAY[LCASE(RefersTo[1]->ScreenName), LCASE(RefersTo[2]->ScreenName)]))
         END)) AS target_account
  FROM rawstream
  WHERE Retweet = true OR ARRAY_LENGTH(RefersTo) > 0 OR ARRAY_LENGTH(UserMentionEntities) > 0;
