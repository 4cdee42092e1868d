{{- $part := dict "root" . "part" "jobs" -}}
{{- $jobs := .Values.jobs -}}
apiVersion: apps/v1
kind: Deployment
metadata:
  {{- include "warble.metadata" $part | nindent 2 }}
spec:
  {{- if not $jobs.autoscaling.enabled }}
  replicas: {{ int $jobs.replicas }}
  {{- end }}
  selector:
    matchLabels:
      {{- include "warble.selector" $part | nindent 6 }}
  template:
    {{- include "warble.pod" $part | nindent 4 }}
{{- if $jobs.autoscaling.enabled }}
---
apiVersion: autoscaling/v2
kind: HorizontalPodAutoscaler
metadata:
  {{- include "warble.metadata" $part | nindent 2 }}
spec:
  scaleTargetRef: { apiVersion: apps/v1, kind: Deployment, name: {{ include "warble.name" . }}-jobs }
  minReplicas: {{ max 1 $jobs.replicas }}
  maxReplicas: {{ max $jobs.replicas $jobs.autoscaling.maxReplicas }}
  metrics:
    - type: Resource
      resource:
        name: cpu
        target: { type: Utilization, averageUtilization: {{ int $jobs.autoscaling.targetCpuPercent }} }
{{- end }}
