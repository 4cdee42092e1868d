-- Every post, from every source. Records of the Kafka Connect Twitter connector fit this schema unchanged.
CREATE STREAM rawstream (
  CreatedAt BIGINT,
  Id VARCHAR,
  Network VARCHAR,
  Text VARCHAR,
  Lang VARCHAR,
  Retweet BOOLEAN,
  RetweetCount INT,
  FavoriteCount INT,
  User STRUCT<
    Id VARCHAR, Name VARCHAR, ScreenName VARCHAR, Location VARCHAR, Lang VARCHAR, Verified BOOLEAN,
    FollowersCount INT, FriendsCount INT, FavouritesCount INT, CreatedAt BIGINT>,
  GeoLocation STRUCT<Latitude DOUBLE, Longitude DOUBLE>,
  Place STRUCT<Name VARCHAR, Country VARCHAR, CountryCode VARCHAR>,
  HashtagEntities ARRAY<STRUCT<Text VARCHAR>>,
  UserMentionEntities ARRAY<STRUCT<Name VARCHAR, ScreenName VARCHAR>>,
  Url VARCHAR,
  EstimatedCountryCode VARCHAR,
  EstimatedFrom VARCHAR
) WITH (
  KAFKA_TOPIC = 'rawtweets', VALUE_FORMAT = 'JSON', TIMESTAMP = 'CreatedAt',
  PARTITIONS = ${partitions}, RETENTION_MS = ${retention_ms}
);
