apiVersion: apps/v1
kind: StatefulSet
metadata: { name: clickhouse }
spec:
  serviceName: clickhouse
  selector: { matchLabels: { app: clickhouse } }
  template:
    metadata: { labels: { app: clickhouse } }
    spec:
      enableServiceLinks: false
      containers:
        - name: clickhouse
          image: clickhouse/clickhouse-server:26.7
          env:
            - { name: CLICKHOUSE_USER, value: tapline }
            - { name: CLICKHOUSE_PASSWORD, valueFrom: { secretKeyRef: { name: tapline, key: CLICKHOUSE_PASSWORD } } }
          readinessProbe: { httpGet: { path: /ping, port: 8123 } }
          volumeMounts: [{ name: data, mountPath: /var/lib/clickhouse }]
  volumeClaimTemplates:
    - metadata: { name: data }
      spec: { accessModes: [ReadWriteOnce], resources: { requests: { storage: 100Gi } } }
---
apiVersion: v1
kind: Service
metadata: { name: clickhouse }
spec: { selector: { app: clickhouse }, ports: [port: 8123] }
