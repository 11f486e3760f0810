apiVersion: apps/v1
kind: StatefulSet
metadata: { name: nats }
spec:
  serviceName: nats
  selector: { matchLabels: { app: nats } }
  template:
    metadata: { labels: { app: nats } }
    spec:
      enableServiceLinks: false
      containers:
        - name: nats
          image: nats:2.14.0-alpine
          args: [-c, /etc/tapline/nats.conf]
          env:
            - { name: NATS_PASSWORD, valueFrom: { secretKeyRef: { name: tapline, key: NATS_PASSWORD } } }
            - { name: QUOTED_PASSWORD, value: '"$(NATS_PASSWORD)"' }
          readinessProbe: { exec: { command: [wget, -q, --spider, 'http://127.0.0.1:8222/healthz'] } }
          volumeMounts: [{ name: data, mountPath: /data }, { name: configuration, mountPath: /etc/tapline }]
      volumes: [{ name: configuration, configMap: { name: nats } }]
  volumeClaimTemplates:
    - metadata: { name: data }
      spec: { accessModes: [ReadWriteOnce], resources: { requests: { storage: 10Gi } } }
---
apiVersion: v1
kind: Service
metadata: { name: nats }
spec: { selector: { app: nats }, ports: [port: 4222] }
