# The second half of a relay: reads what phrases-to-pubsub.yaml publishes, has Google score it, and fills BigQuery.
#
#   npm install @google-cloud/pubsub @google-cloud/bigquery
#   WARBLE_GOOGLE_API_KEY=... warble run --config pubsub-to-bigquery.yaml --google-project ID
source: ["pubsub:warble-posts"]
model: google
# The most to spend on scoring, in dollars a month.
google-budget: 5
sink: ["bigquery:warble.scored_posts"]
# The first half has port 3000.
port: 3001
