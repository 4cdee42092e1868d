-- Countries estimated from a point or from the author's profile, for posts that country_count leaves out.
CREATE TABLE estimated_country_count WITH (KAFKA_TOPIC = 'estimated_country_count') AS
  SELECT EstimatedCountryCode AS estimated_country_code, COUNT(*) AS ct
  FROM rawstream
  WINDOW TUMBLING (SIZE 2 MINUTES, GRACE PERIOD 1 MINUTE)
  WHERE EstimatedCountryCode IS NOT NULL AND (Place->Country IS NULL OR Place->CountryCode IS NULL)
  GROUP BY EstimatedCountryCode;
