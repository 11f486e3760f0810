apiVersion: apps/v1
kind: Deployment
metadata: { name: settings }
spec:
  replicas: 2
  selector: { matchLabels: { app: settings } }
  template:
    metadata: { labels: { app: settings } }
    spec:
      enableServiceLinks: false
      securityContext: { runAsNonRoot: true, fsGroup: 1000 }
      containers:
        - name: settings
          image: tapline:0.1.0
          args: [service, settings]
          envFrom: [configMapRef: { name: environment }]
          env:
            - { name: NATS_PASSWORD, valueFrom: { secretKeyRef: { name: tapline, key: NATS_PASSWORD } } }
            - { name: TAPLINE_NATS, value: 'nats://tapline:$(NATS_PASSWORD)@nats:4222' }
            - { name: TAPLINE_VIEWER_TOKEN, valueFrom: { secretKeyRef: { name: tapline, key: TAPLINE_VIEWER_TOKEN } } }
          livenessProbe: { httpGet: { path: /healthz, port: 9420 }, timeoutSeconds: 5, failureThreshold: 6 }
          readinessProbe: { httpGet: { path: /readyz, port: 9420 }, timeoutSeconds: 5 }
          resources: { requests: { cpu: 100m, memory: 256Mi } }
          securityContext: { allowPrivilegeEscalation: false, readOnlyRootFilesystem: true }
          volumeMounts:
            - { name: scratch, mountPath: /tmp }
      volumes:
        - { name: scratch, emptyDir: {} }
