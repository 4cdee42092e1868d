apiVersion: v2
name: warble
description: Real-time analytics for social posts, on an existing Kafka and ksqlDB
type: application
version: 0.1.0
appVersion: 0.1.0
kubeVersion: ">=1.25.0-0"
