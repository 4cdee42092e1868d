# Warble on Kafka and ksqlDB. `docker compose up` runs the synthetic stream; .env.example shows how to change that.
# The page's address, with its token, is in `docker compose logs page`.

x-service: &service
  restart: unless-stopped
  # ksqlDB logs a warning for every late row.
  logging:
    driver: json-file
    options: { max-size: 20m, max-file: "3" }

x-server-health: &server-health
  interval: 10s
  timeout: 20s
  retries: 6
  start_period: 3m

# These win over .env, which may hold addresses for commands that are run on the host.
x-warble-environment: &warble-environment
  WARBLE_ENGINE: ksqldb
  WARBLE_KAFKA_BROKERS: kafka:29092
  WARBLE_KSQLDB_URL: http://ksqldb:8088
  WARBLE_CONNECT_URL: http://connect:8083
  WARBLE_DATA: /data
  WARBLE_HOST: 0.0.0.0
  WARBLE_PORT: "3000"

x-ksql: &ksql ./ksql:/project/ksql:ro
x-connectors: &connectors ./connectors:/project/connectors:ro

x-warble: &warble
  <<: *service
  build:
    context: ${WARBLE_HOME:-.}
    args:
      CLIENTS: ${WARBLE_CLIENTS:-}
  init: true
  cap_drop: [ALL]
  stop_grace_period: 1m
  env_file:
    - { path: .env, required: false }
  environment: *warble-environment
  volumes: [*ksql]
  depends_on:
    migrate: { condition: service_completed_successfully }

services:
  kafka:
    <<: *service
    image: apache/kafka:4.3.1
    ports: ["127.0.0.1:9092:9092"]
    environment:
      CLUSTER_ID: d2FyYmxlLWNvbXBvc2UtMQ
      KAFKA_NODE_ID: "1"
      KAFKA_PROCESS_ROLES: broker,controller
      KAFKA_CONTROLLER_QUORUM_VOTERS: 1@kafka:29093
      KAFKA_CONTROLLER_LISTENER_NAMES: CONTROLLER
      KAFKA_LISTENERS: INTERNAL://:29092,CONTROLLER://:29093,HOST://:9092
      KAFKA_ADVERTISED_LISTENERS: INTERNAL://kafka:29092,HOST://127.0.0.1:9092
      KAFKA_LISTENER_SECURITY_PROTOCOL_MAP: INTERNAL:PLAINTEXT,CONTROLLER:PLAINTEXT,HOST:PLAINTEXT
      KAFKA_INTER_BROKER_LISTENER_NAME: INTERNAL
      KAFKA_LOG_DIRS: /var/lib/kafka/data
      # A topic that a connector created by writing to it would not have the partitions that the SQL asks for.
      KAFKA_AUTO_CREATE_TOPICS_ENABLE: "false"
      KAFKA_GROUP_INITIAL_REBALANCE_DELAY_MS: "0"
      KAFKA_OFFSETS_TOPIC_REPLICATION_FACTOR: "1"
      KAFKA_TRANSACTION_STATE_LOG_REPLICATION_FACTOR: "1"
      KAFKA_TRANSACTION_STATE_LOG_MIN_ISR: "1"
    volumes: ["kafka:/var/lib/kafka/data"]
    healthcheck:
      <<: *server-health
      test: [CMD, /opt/kafka/bin/kafka-broker-api-versions.sh, --bootstrap-server, "kafka:29092"]

  ksqldb:
    <<: *service
    image: confluentinc/cp-ksqldb-server:8.3.1
    ports: ["127.0.0.1:8088:8088"]
    environment:
      KSQL_BOOTSTRAP_SERVERS: kafka:29092
      KSQL_LISTENERS: http://0.0.0.0:8088
      KSQL_COMPRESSION_TYPE: snappy
      KSQL_KSQL_CONNECT_URL: http://connect:8083
      KSQL_KSQL_STREAMS_STATE_DIR: /var/lib/kafka-streams
      # For each query. The default of 4 is for larger machines.
      KSQL_KSQL_STREAMS_NUM_STREAM_THREADS: "1"
      # Without it, a server that is killed counts its last records twice.
      KSQL_KSQL_STREAMS_PROCESSING_GUARANTEE: exactly_once_v2
      # At the default of ten seconds, a busy machine aborts transactions and does their work again.
      KSQL_KSQL_STREAMS_PRODUCER_TRANSACTION_TIMEOUT_MS: "60000"
      # The image writes to the processing log's topic only when it has this.
      KSQL_LOG4J_PROCESSING_LOG_BROKERLIST: kafka:29092
      KSQL_KSQL_LOGGING_PROCESSING_TOPIC_AUTO_CREATE: "true"
      KSQL_KSQL_LOGGING_PROCESSING_TOPIC_REPLICATION_FACTOR: "1"
      KSQL_KSQL_LOGGING_PROCESSING_STREAM_AUTO_CREATE: "true"
      KSQL_CONFLUENT_SUPPORT_METRICS_ENABLE: "false"
    volumes: ["ksqldb:/var/lib/kafka-streams"]
    # Confluent's 8.3 images have no curl.
    healthcheck:
      <<: *server-health
      test: [CMD, ub, ksql-server-ready, localhost, "8088", "10"]
    depends_on:
      kafka: { condition: service_healthy }

  connect:
    <<: *service
    image: confluentinc/cp-kafka-connect:8.3.1
    ports: ["127.0.0.1:8083:8083"]
    environment:
      KAFKA_HEAP_OPTS: -Xms128m -Xmx768m
      CONNECT_BOOTSTRAP_SERVERS: kafka:29092
      CONNECT_LISTENERS: http://0.0.0.0:8083
      CONNECT_REST_ADVERTISED_HOST_NAME: connect
      CONNECT_GROUP_ID: warble-connect
      CONNECT_CONFIG_STORAGE_TOPIC: connect-configs
      CONNECT_CONFIG_STORAGE_REPLICATION_FACTOR: "1"
      CONNECT_OFFSET_STORAGE_TOPIC: connect-offsets
      CONNECT_OFFSET_STORAGE_REPLICATION_FACTOR: "1"
      CONNECT_STATUS_STORAGE_TOPIC: connect-status
      CONNECT_STATUS_STORAGE_REPLICATION_FACTOR: "1"
      # ksqlDB reads a record in a schema and payload envelope as all nulls.
      CONNECT_KEY_CONVERTER: org.apache.kafka.connect.json.JsonConverter
      CONNECT_KEY_CONVERTER_SCHEMAS_ENABLE: "false"
      CONNECT_VALUE_CONVERTER: org.apache.kafka.connect.json.JsonConverter
      CONNECT_VALUE_CONVERTER_SCHEMAS_ENABLE: "false"
      CONNECT_PLUGIN_PATH: /project/connectors/plugins
      # A connector file says ${env:NAME}, so Kafka never stores the secret itself.
      CONNECT_CONFIG_PROVIDERS: env
      CONNECT_CONFIG_PROVIDERS_ENV_CLASS: org.apache.kafka.common.config.provider.EnvVarConfigProvider
      CONNECT_CONFIG_PROVIDERS_ENV_PARAM_ALLOWLIST_PATTERN: TWITTER_.*
      TWITTER_CONSUMER_KEY: ${TWITTER_CONSUMER_KEY:-}
      TWITTER_CONSUMER_SECRET: ${TWITTER_CONSUMER_SECRET:-}
      TWITTER_ACCESS_TOKEN: ${TWITTER_ACCESS_TOKEN:-}
      TWITTER_ACCESS_TOKEN_SECRET: ${TWITTER_ACCESS_TOKEN_SECRET:-}
    volumes: [*connectors]
    healthcheck:
      <<: *server-health
      test: [CMD, ub, connect-ready, localhost, "8083", "10"]
    depends_on:
      kafka: { condition: service_healthy }

  migrate:
    <<: *warble
    command: [migrate, apply]
    restart: "no"
    volumes: [*ksql, *connectors]
    healthcheck: { disable: true }
    depends_on:
      ksqldb: { condition: service_healthy }

  ingest:
    <<: *warble
    command: [run, --role, ingest]
    volumes: [*ksql, "ingest:/data"]

  # Its position is in Kafka, so it needs no named volume, and `--scale jobs=4` works.
  jobs:
    <<: *warble
    command: [run, --role, jobs]

  page:
    <<: *warble
    command: [run, --role, page, --role, sinks]
    environment:
      <<: *warble-environment
      WARBLE_KEEP_ROWS: ${WARBLE_KEEP_ROWS:-2000000}
    ports: ["127.0.0.1:${WARBLE_PORT:-3000}:3000"]
    volumes: [*ksql, *connectors, "page:/data"]

  # docker compose --profile elasticsearch up
  elasticsearch:
    <<: *service
    profiles: [elasticsearch]
    image: elasticsearch:8.19.3
    ports: ["127.0.0.1:9200:9200"]
    environment:
      discovery.type: single-node
      xpack.security.enabled: "false"
      ES_JAVA_OPTS: -Xms1g -Xmx1g
    volumes: ["elasticsearch:/usr/share/elasticsearch/data"]
    healthcheck:
      <<: *server-health
      test: [CMD, curl, -fs, "http://localhost:9200/_cluster/health?wait_for_status=yellow&timeout=10s"]

  kibana:
    <<: *service
    profiles: [elasticsearch]
    image: kibana:8.19.3
    ports: ["127.0.0.1:5601:5601"]
    environment:
      ELASTICSEARCH_HOSTS: http://elasticsearch:9200
    healthcheck:
      <<: *server-health
      test: [CMD, curl, -fs, -o, /dev/null, "http://localhost:5601/api/status"]
    depends_on:
      elasticsearch: { condition: service_healthy }

  elasticsearch-sink:
    <<: *warble
    profiles: [elasticsearch]
    build:
      context: ${WARBLE_HOME:-.}
      args:
        CLIENTS: "@elastic/elasticsearch@8.19.1 ${WARBLE_CLIENTS:-}"
    command: [run, --role, sinks, --sink, "elasticsearch:http://elasticsearch:9200/warble"]
    volumes: [*ksql, "elasticsearch-sink:/data"]
    depends_on:
      migrate: { condition: service_completed_successfully }
      elasticsearch: { condition: service_healthy }

  # docker compose --profile cassandra up
  cassandra:
    <<: *service
    profiles: [cassandra]
    image: cassandra:5.0.5
    ports: ["127.0.0.1:9042:9042"]
    environment:
      MAX_HEAP_SIZE: 1G
      HEAP_NEWSIZE: 256M
    volumes: ["cassandra:/var/lib/cassandra"]
    healthcheck:
      <<: *server-health
      test: [CMD, cqlsh, -e, SELECT release_version FROM system.local]

  cassandra-sink:
    <<: *warble
    profiles: [cassandra]
    build:
      context: ${WARBLE_HOME:-.}
      args:
        CLIENTS: cassandra-driver@4.10.0 ${WARBLE_CLIENTS:-}
    command: [run, --role, sinks, --sink, "cassandra:cassandra:9042/warble"]
    volumes: [*ksql, "cassandra-sink:/data"]
    depends_on:
      migrate: { condition: service_completed_successfully }
      cassandra: { condition: service_healthy }

volumes:
  kafka:
  ksqldb:
  ingest:
  page:
  elasticsearch:
  elasticsearch-sink:
  cassandra:
  cassandra-sink:
