# Searches X for Bitcoin, and keeps each ten seconds' engagement in BigQuery.
# BI tools read the view warble.engagement_daily.
#
#   npm install @google-cloud/bigquery
#   WARBLE_X_BEARER_TOKEN=... warble run --config bitcoin-engagement.yaml --google-project ID
source: [x-search]
track: [bitcoin]
# X charges for each post. This is the most to spend, in dollars.
x-cap: 5
sink: ["engagement=bigquery:warble"]
