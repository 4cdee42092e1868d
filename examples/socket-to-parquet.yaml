# Reads posts from a socket, scores their polarity and subjectivity, and writes a Parquet file each minute.
# The sender listens on port 5555, and writes lines of JSON or texts that end in t_end.
#
#   warble run --config socket-to-parquet.yaml
source: ["tcp:127.0.0.1:5555"]
model: lexicon
sink: ["parquet:out"]
parquet-every: 1m
