{{/* The pod of one part. Takes (dict "root" $ "part" NAME). A part with `storage` gets its data volume from a claim. */}}
{{- define "warble.pod" -}}
{{- $values := .root.Values -}}
{{- $own := get $values .part -}}
{{- $name := include "warble.name" .root -}}
metadata:
  labels:
    {{- include "warble.selector" . | nindent 4 }}
  annotations: {{ toJson $values.podAnnotations }}
spec:
  restartPolicy: {{ eq .part "migrate" | ternary "Never" "Always" }}
  # A Service called warble would otherwise set WARBLE_PORT.
  enableServiceLinks: false
  automountServiceAccountToken: false
  {{- with $values.serviceAccountName }}
  serviceAccountName: {{ . | quote }}
  {{- end }}
  terminationGracePeriodSeconds: 60
  imagePullSecrets: {{ toJson $values.image.pullSecrets }}
  nodeSelector: {{ toJson $values.nodeSelector }}
  tolerations: {{ toJson $values.tolerations }}
  affinity: {{ toJson $values.affinity }}
  securityContext:
    runAsNonRoot: true
    runAsUser: 1000
    runAsGroup: 1000
    fsGroup: 1000
    fsGroupChangePolicy: OnRootMismatch
    seccompProfile: { type: RuntimeDefault }
  containers:
    - name: warble
      image: {{ printf "%s:%s" $values.image.repository ($values.image.tag | default .root.Chart.AppVersion) | quote }}
      imagePullPolicy: {{ $values.image.pullPolicy }}
      args:
        {{- if eq .part "migrate" }}
        - migrate
        - apply
        {{- else }}
        - run
        - --role={{ .part }}
        - --host=0.0.0.0
        - --port=3000
        {{- end }}
        - --engine=ksqldb
        {{- /* A folder cannot join or leave a sink group. */}}
        {{- with get ($own.settings | default dict) "sink-group" }}
        - {{ printf "--data=/data/group-%v" . | quote }}
        {{- else }}
        - --data=/data
        {{- end }}
        {{- if $values.sqlConfigMap }}
        - --ksql=/project/ksql
        {{- end }}
        {{- if eq .part "page" }}
        {{- $service := printf "%s-page.%s" $name .root.Release.Namespace }}
        {{- $hosts := list (printf "%s-page" $name) $service (printf "%s.svc" $service) (printf "%s.svc.cluster.local" $service) }}
        {{- include "warble.flags" (dict "allow-host" (append $hosts $own.ingress.host | compact)) | indent 8 }}
        {{- end }}
        {{- include "warble.flags" $values.cluster | indent 8 }}
        {{- include "warble.flags" $own.settings | indent 8 }}
      env: {{ toJson $values.extraEnv }}
      {{- with $values.existingSecret }}
      envFrom:
        - secretRef: { name: {{ . | quote }} }
      {{- end }}
      {{- if ne .part "migrate" }}
      ports:
        - { name: http, containerPort: 3000 }
      # Warble listens once it has reached ksqlDB. After that /healthz fails only when a part has given up.
      startupProbe:
        httpGet: { path: /healthz, port: http }
        periodSeconds: 5
        timeoutSeconds: 5
        failureThreshold: 120
      readinessProbe:
        httpGet: { path: /healthz, port: http }
        timeoutSeconds: 5
      livenessProbe:
        httpGet: { path: /healthz, port: http }
        periodSeconds: 20
        timeoutSeconds: 10
        failureThreshold: 6
      {{- end }}
      resources: {{ toJson $own.resources }}
      securityContext:
        allowPrivilegeEscalation: false
        readOnlyRootFilesystem: true
        capabilities: { drop: [ALL] }
      volumeMounts:
        - { name: data, mountPath: /data }
        - { name: tmp, mountPath: /tmp }
        {{- if $values.sqlConfigMap }}
        - { name: sql, mountPath: /project/ksql, readOnly: true }
        {{- end }}
        {{- range $values.extraVolumeMounts }}
        - {{ toJson . }}
        {{- end }}
  volumes:
    - { name: tmp, emptyDir: {} }
    {{- if not $own.storage }}
    - { name: data, emptyDir: {} }
    {{- end }}
    {{- with $values.sqlConfigMap }}
    - { name: sql, configMap: { name: {{ . | quote }} } }
    {{- end }}
    {{- range $values.extraVolumes }}
    - {{ toJson . }}
    {{- end }}
{{- end -}}
