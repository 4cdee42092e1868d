{{/* Short enough for a part's name and a StatefulSet's revision to follow it. */}}
{{- define "warble.name" -}}
{{- $name := contains "warble" .Release.Name | ternary .Release.Name (printf "%s-warble" .Release.Name) -}}
{{- $name | trunc 44 | trimSuffix "-" -}}
{{- end -}}

{{/* The templates below take (dict "root" $ "part" NAME). */}}
{{- define "warble.selector" -}}
app.kubernetes.io/name: warble
app.kubernetes.io/instance: {{ .root.Release.Name | quote }}
app.kubernetes.io/component: {{ .part }}
{{- end -}}

{{- define "warble.metadata" -}}
name: {{ include "warble.name" .root }}-{{ .part }}
labels:
  {{- include "warble.selector" . | nindent 2 }}
  app.kubernetes.io/version: {{ .root.Chart.AppVersion | quote }}
  app.kubernetes.io/managed-by: {{ .root.Release.Service }}
{{- end -}}

{{/* A map of settings as arguments. toJson keeps a large number from being written as 1e+06. */}}
{{- define "warble.flags" -}}
{{- range $name, $given := . }}
{{- range $value := kindIs "slice" $given | ternary $given (list $given) }}
{{- if kindIs "bool" $value }}
{{- if $value }}
- --{{ $name }}
{{- end }}
{{- else if not (kindIs "invalid" $value) }}
- {{ printf "--%s=%s" $name (kindIs "string" $value | ternary $value (toJson $value)) | quote }}
{{- end }}
{{- end }}
{{- end }}
{{- end -}}
