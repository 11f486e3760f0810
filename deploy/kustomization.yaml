# kubectl apply -k deploy. docs/deployment.md has the steps before that.
apiVersion: kustomize.config.k8s.io/v1beta1
kind: Kustomization
namespace: tapline
resources:
  - kubernetes/nats.yaml
  - kubernetes/clickhouse.yaml
  - kubernetes/settings.yaml
  - kubernetes/decoder.yaml
  - kubernetes/history.yaml
  - kubernetes/measurement.yaml
  - kubernetes/acquisition.yaml
  - kubernetes/ui-gateway.yaml
images:
  - { name: tapline, newName: tapline, newTag: 0.1.0 }
configMapGenerator:
  - { name: nats, files: [nats.conf] }
  - { name: fleet, files: [fleet/fleet.yaml] }
  - name: environment
    literals: [TAPLINE_RPC_HOST=0.0.0.0, TAPLINE_MONITOR_HOST=0.0.0.0, TAPLINE_MONITOR_PORT=9420]
