apiVersion: 1
providers:
  - name: Tapline
    folder: Tapline
    type: file
    options:
      path: /etc/grafana/tapline-dashboards
