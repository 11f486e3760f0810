apiVersion: apps/v1
kind: StatefulSet
metadata: { name: acquisition }
spec:
  serviceName: acquisition
  replicas: 1
  selector: { matchLabels: { app: acquisition } }
  template:
    metadata: { labels: { app: acquisition } }
    spec:
      enableServiceLinks: false
      securityContext: { runAsNonRoot: true, fsGroup: 1000 }
      containers:
        - name: acquisition
          image: tapline:0.1.0
          args: [service, acquisition, --fleet, /fleet/fleet.yaml, --take-added]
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
            - { name: data, mountPath: /data }
            - { name: fleet, mountPath: /fleet }
            - { name: scratch, mountPath: /tmp }
      volumes:
        - { name: fleet, configMap: { name: fleet } }
        - { name: scratch, emptyDir: {} }
  volumeClaimTemplates:
    - metadata: { name: data }
      spec: { accessModes: [ReadWriteOnce], resources: { requests: { storage: 10Gi } } }
