-- Posts that their author tagged with a place: about one in a hundred. One partition keeps them in order, which
-- country_count's short grace needs.
CREATE STREAM locstream WITH (KAFKA_TOPIC = 'loctweets', PARTITIONS = 1) AS
  SELECT CreatedAt, Id, User->Id AS user_id, User->Name AS user_name, User->ScreenName AS screenname,
         User->Location AS user_location, User->FollowersCount AS follow_count, User->FriendsCount AS friend_count,
         User->CreatedAt AS user_creat_at, User->FavouritesCount AS user_fav_count, User->Verified AS user_verified,
         User->Lang AS user_lang, Text, Lang, GeoLocation->Latitude AS geo_lat, GeoLocation->Longitude AS geo_long,
         Place->Name AS place_name, Place->Country AS place_country, Place->CountryCode AS place_country_code,
         HashtagEntities AS hashtag, UserMentionEntities AS user_mention_name
  FROM rawstream
  WHERE Place->Country IS NOT NULL;

CREATE TABLE country_count WITH (KAFKA_TOPIC = 'country_count') AS
  SELECT place_country_code, COUNT(*) AS ct
  FROM locstream
  WINDOW TUMBLING (SIZE 2 MINUTES, GRACE PERIOD 1 MINUTE)
  GROUP BY place_country_code;

-- Posts with an exact point, in cells of a tenth of a degree.
CREATE TABLE geo_count WITH (KAFKA_TOPIC = 'geo_count', KEY_FORMAT = 'JSON') AS
  SELECT FLOOR(GeoLocation->Latitude * 10) AS lat_cell, FLOOR(GeoLocation->Longitude * 10) AS lon_cell, COUNT(*) AS ct
  FROM rawstream
  WINDOW TUMBLING (SIZE 5 SECONDS, GRACE PERIOD 3500 MILLISECONDS)
  WHERE GeoLocation IS NOT NULL
  GROUP BY FLOOR(GeoLocation->Latitude * 10), FLOOR(GeoLocation->Longitude * 10);

-- The map job writes one message here for each cell of geo_count, once its window is final.
CREATE STREAM geo_events (
  `created` VARCHAR,
  `coordinates` STRUCT<`lon` DOUBLE, `lat` DOUBLE>,
  `numberOfEvents` BIGINT
) WITH (KAFKA_TOPIC = 'geo_events', VALUE_FORMAT = 'JSON', PARTITIONS = 1, RETENTION_MS = ${retention_ms});
