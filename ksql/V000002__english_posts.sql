-- English posts that are not retweets. The scoring job reads this topic.
CREATE STREAM engstream WITH (KAFKA_TOPIC = 'engtweets') AS
  SELECT CreatedAt, Id, User->Id AS user_id, User->Name AS user_name, User->ScreenName AS screenname,
         User->Location AS user_location, User->FollowersCount AS follow_count, User->FriendsCount AS friend_count,
         User->CreatedAt AS user_creat_at, User->FavouritesCount AS user_fav_count, User->Verified AS user_verified,
         User->Lang AS user_lang, Text, Lang, GeoLocation->Latitude AS geo_lat, GeoLocation->Longitude AS geo_long,
         Place->Name AS place_name, Place->Country AS place_country,
         HashtagEntities AS hashtag, UserMentionEntities AS user_mention_name
  FROM rawstream
  WHERE Lang = 'en' AND Retweet = false;
