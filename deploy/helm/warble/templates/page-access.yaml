{{- $part := dict "root" . "part" "page" -}}
{{- $page := .Values.page -}}
apiVersion: v1
kind: Service
metadata:
  {{- include "warble.metadata" $part | nindent 2 }}
spec:
  type: {{ $page.service.type }}
  selector:
    {{- include "warble.selector" $part | nindent 4 }}
  ports:
    - { name: http, port: {{ int $page.service.port }}, targetPort: http }
{{- if $page.ingress.host }}
---
apiVersion: networking.k8s.io/v1
kind: Ingress
metadata:
  {{- include "warble.metadata" $part | nindent 2 }}
  annotations: {{ toJson $page.ingress.annotations }}
spec:
  {{- with $page.ingress.className }}
  ingressClassName: {{ . | quote }}
  {{- end }}
  {{- with $page.ingress.tlsSecret }}
  tls:
    - { hosts: [{{ $page.ingress.host | quote }}], secretName: {{ . | quote }} }
  {{- end }}
  rules:
    - host: {{ $page.ingress.host | quote }}
      http:
        paths:
          - path: /
            pathType: Prefix
            backend:
              service: { name: {{ include "warble.name" . }}-page, port: { name: http } }
{{- end }}
