{{- /* Each of these keeps positions in its data folder, which only one process can open. */ -}}
{{- if and (gt (int .Values.sinks.replicas) 1) (not (get .Values.sinks.settings "sink-group")) }}
{{- fail "Each replica of sinks would deliver every row. Set sinks.settings.sink-group, so that they share them." }}
{{- end }}
{{- $wanted := dict "ingest" .Values.ingest.enabled "page" true "sinks" .Values.sinks.settings.sink }}
{{- range $name, $isWanted := $wanted }}
{{- if $isWanted }}
{{- $part := dict "root" $ "part" $name }}
---
apiVersion: apps/v1
kind: StatefulSet
metadata:
  {{- include "warble.metadata" $part | nindent 2 }}
spec:
  replicas: {{ (get $.Values $name).replicas | default 1 }}
  serviceName: {{ include "warble.name" $ }}-{{ $name }}
  # In the default order, a pod that never became ready would block the upgrade that mends it.
  podManagementPolicy: Parallel
  selector:
    matchLabels:
      {{- include "warble.selector" $part | nindent 6 }}
  template:
    {{- include "warble.pod" $part | nindent 4 }}
  {{- with (get $.Values $name).storage }}
  volumeClaimTemplates:
    - metadata: { name: data }
      spec:
        accessModes: [ReadWriteOnce]
        {{- with $.Values.storageClass }}
        storageClassName: {{ . | quote }}
        {{- end }}
        resources:
          requests: { storage: {{ . | quote }} }
  {{- end }}
{{- end }}
{{- end }}
