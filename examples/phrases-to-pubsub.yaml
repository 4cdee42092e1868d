# The first half of a relay: keeps the posts that match a phrase, and publishes them to Pub/Sub.
# pubsub-to-bigquery.yaml is the second half.
#
#   npm install @google-cloud/pubsub
#   gcloud pubsub topics create warble-posts
#   gcloud pubsub subscriptions create warble-posts --topic warble-posts
#   warble run --config phrases-to-pubsub.yaml --google-project ID
source: [bluesky]
track: [climate change, global warming]
lang: [en]
sink: ["rawstream=pubsub:warble-posts"]
# The topic keeps the posts, so the store need not.
retain: 1d
