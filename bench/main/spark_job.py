"""The main job's work in Spark Structured Streaming: six windowed counts, TextBlob on English posts, and Parquet.

Takes a raw-schema JSON lines file and a scratch folder. Prints the seconds that it took, without Spark's start-up.
"""

import json
import os
import sys
import time

from pyspark.sql import SparkSession
from pyspark.sql import functions as F
from textblob import TextBlob

SCHEMA = """
  CreatedAt BIGINT, Id STRING, Network STRING, Text STRING, Lang STRING, Retweet BOOLEAN, RetweetCount INT,
  FavoriteCount INT, User STRUCT<Name: STRING, ScreenName: STRING, Verified: BOOLEAN, FollowersCount: INT>,
  GeoLocation STRUCT<Latitude: DOUBLE, Longitude: DOUBLE>, Place STRUCT<Country: STRING, CountryCode: STRING>,
  HashtagEntities ARRAY<STRUCT<Text: STRING>>
"""

source, scratch = sys.argv[1:]
os.makedirs(f"{scratch}/in")
os.link(source, f"{scratch}/in/{os.path.basename(source)}")
spark = (
    SparkSession.builder.master("local[*]")
    .config("spark.driver.host", "127.0.0.1")
    .config("spark.driver.bindAddress", "127.0.0.1")
    .config("spark.driver.memory", "2g")
    .config("spark.ui.enabled", "false")
    .config("spark.ui.showConsoleProgress", "false")
    .config("spark.sql.shuffle.partitions", os.cpu_count())
    .getOrCreate()
)
spark.sparkContext.setLogLevel("ERROR")


@F.udf("STRUCT<polarity: DOUBLE, subjectivity: DOUBLE>")
def sentiment(text):
    return tuple(TextBlob(text or "").sentiment)


def hashtags(posts):
    return posts.select("time", F.explode("HashtagEntities.Text").alias("tag")).withColumn("tag", F.lower("tag"))


def windowed(rows, grace, window, *keys):
    return rows.withWatermark("time", grace).groupBy(F.window("time", *window), *keys)


def write(name, rows):
    def save(batch, _):
        batch.write.mode("append").parquet(f"{scratch}/{name}")

    stream = rows.writeStream.outputMode("update").foreachBatch(save).trigger(availableNow=True)
    return stream.option("checkpointLocation", f"{scratch}/checkpoints/{name}").start()


started = time.perf_counter()
raw = spark.readStream.schema(SCHEMA).json(f"{scratch}/in").withColumn("time", F.timestamp_millis("CreatedAt"))
english = raw.where("Lang = 'en' AND NOT Retweet")
placed = raw.where("Place.Country IS NOT NULL")
cells = [F.floor(F.col(f"GeoLocation.{axis}") * 10).alias(axis) for axis in ("Latitude", "Longitude")]
sums = [F.sum(name).alias(name.split(".")[-1]) for name in ("RetweetCount", "FavoriteCount", "User.FollowersCount")]
results = {
    "hash_count": windowed(hashtags(raw), "60 minutes", ["10 minutes"], "tag").count(),
    "verified": windowed(raw.where("User.Verified"), "60 minutes", ["5 minutes"], "User.ScreenName").count(),
    "hash_cloud": windowed(hashtags(english), "60 minutes", ["60 minutes", "5 minutes"], "tag").count(),
    "country_count": windowed(placed, "1 minute", ["2 minutes"], "Place.CountryCode").count(),
    "geo_count": windowed(raw.where("GeoLocation IS NOT NULL"), "3500 milliseconds", ["5 seconds"], *cells).count(),
    "engagement": windowed(raw, "1 minute", ["10 seconds"], "Network").agg(F.count("*").alias("posts"), *sums),
    "sentiment": english.select("Id", "time", "User.Name", "Text", sentiment("Text").alias("sentiment")),
}
for query in [write(name, rows) for name, rows in results.items()]:
    query.awaitTermination()
print(json.dumps({"seconds": time.perf_counter() - started}))
