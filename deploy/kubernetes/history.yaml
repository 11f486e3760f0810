apiVersion: apps/v1
kind: Deployment
metadata: { name: history }
spec:
  replicas: 2
  selector: { matchLabels: { app: history } }
  template:
    metadata: { labels: { app: history } }
    spec:
      enableServiceLinks: false
      securityContext: { runAsNonRoot: true, fsGroup: 1000 }
      containers:
        - name: history
          image: tapline:0.1.0
          args: [service, history, --fleet, /fleet/fleet.yaml]
          envFrom: [configMapRef: { name: environment }]
          env:
            - { name: NATS_PASSWORD, valueFrom: { secretKeyRef: { name: tapline, key: NATS_PASSWORD } } }
            - { name: TAPLINE_NATS, value: 'nats://tapline:$(NATS_PASSWORD)@nats:4222' }
            - { name: TAPLINE_VIEWER_TOKEN, valueFrom: { secretKeyRef: { name: tapline, key: TAPLINE_VIEWER_TOKEN } } }
            - { name: CLICKHOUSE_PASSWORD, valueFrom: { secretKeyRef: { name: tapline, key: CLICKHOUSE_PASSWORD } } }
            - { name: TAPLINE_CLICKHOUSE, value: 'http://tapline:$(CLICKHOUSE_PASSWORD)@clickhouse:8123' }
          livenessProbe: { httpGet: { path: /healthz, port: 9420 }, timeoutSeconds: 5, failureThreshold: 6 }
          readinessProbe: { httpGet: { path: /readyz, port: 9420 }, timeoutSeconds: 5 }
          resources: { requests: { cpu: 100m, memory: 256Mi } }
          securityContext: { allowPrivilegeEscalation: false, readOnlyRootFilesystem: true }
          volumeMounts:
            - { name: fleet, mountPath: /fleet }
            - { name: scratch, mountPath: /tmp }
      volumes:
        - { name: fleet, configMap: { name: fleet } }
        - { name: scratch, emptyDir: {} }
