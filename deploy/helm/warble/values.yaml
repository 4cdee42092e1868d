# No image is published: build the Dockerfile and push it to a registry of your own.
image:
  repository: warble
  # Empty means the chart's appVersion.
  tag: ""
  pullPolicy: IfNotPresent
  pullSecrets: []

# Flags without their dashes, for the migration and every other part. A list repeats its flag.
# Give your ksqlDB ksql.streams.processing.guarantee=exactly_once_v2, or a killed server counts some posts twice.
cluster:
  kafka-brokers: kafka:9092
  ksqldb-url: http://ksqldb:8088
  # kafka-tls: true
  # kafka-username: warble
  # define: [partitions=12]
# A Secret whose keys are variables such as WARBLE_TOKEN, WARBLE_KAFKA_PASSWORD and WARBLE_KSQLDB_PASSWORD.
existingSecret: ""

# A ConfigMap that holds all of your ksql/ folder. Empty means the SQL in the image.
sqlConfigMap: ""

migrate:
  # The install or upgrade fails if Kafka and ksqlDB cannot be migrated in this time.
  deadlineSeconds: 600
  resources:
    requests: { cpu: 100m, memory: 256Mi }
    limits: { memory: 1Gi }

# Each part takes further flags of `warble run` under `settings`.
ingest:
  # Turn it off when Kafka Connect or another producer fills the raw topic.
  enabled: true
  # With no source, the stream is synthetic. For example: { source: [bluesky], track: "covid,vaccine" }
  settings: {}
  storage: 5Gi
  resources:
    requests: { cpu: 500m, memory: 512Mi }
    limits: { memory: 1536Mi }

# Scoring. Replicas share the work by consumer group, so more replicas than partitions add nothing.
jobs:
  replicas: 1
  autoscaling:
    enabled: false
    maxReplicas: 4
    targetCpuPercent: 75
  settings: {}
  resources:
    requests: { cpu: 500m, memory: 256Mi }
    limits: { memory: 1Gi }

page:
  # The tables are whole. Filters search this many of the newest rows of each stream, and null keeps them all.
  settings: { keep-rows: 2000000 }
  storage: 20Gi
  resources:
    requests: { cpu: 500m, memory: 1Gi }
    limits: { memory: 2Gi }
  service:
    type: ClusterIP
    port: 80
  ingress:
    # Empty means no Ingress.
    host: ""
    className: ""
    tlsSecret: ""
    annotations: {}

# Runs when it has a sink. For example: { sink: ["cassandra:cassandra:9042/warble"] }
sinks:
  # More than one needs a `sink-group` among the settings, and sinks of streams only.
  replicas: 1
  settings: {}
  storage: 20Gi
  resources:
    requests: { cpu: 250m, memory: 512Mi }
    limits: { memory: 2Gi }

# The rest applies to every pod.
storageClass: ""
serviceAccountName: ""
podAnnotations: {}
nodeSelector: {}
tolerations: []
affinity: {}
# For certificates, model files and cloud credentials.
extraEnv: []
extraVolumes: []
extraVolumeMounts: []
