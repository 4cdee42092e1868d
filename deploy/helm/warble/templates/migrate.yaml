{{- $part := dict "root" . "part" "migrate" -}}
apiVersion: batch/v1
kind: Job
metadata:
  {{- include "warble.metadata" $part | nindent 2 }}
  annotations:
    helm.sh/hook: pre-install,pre-upgrade
    helm.sh/hook-delete-policy: before-hook-creation
spec:
  # It waits for the servers by itself, so a failure is in the SQL or the settings.
  backoffLimit: 1
  activeDeadlineSeconds: {{ int .Values.migrate.deadlineSeconds }}
  template:
    {{- include "warble.pod" $part | nindent 4 }}
