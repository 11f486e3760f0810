# The whole stack, a container for each service. docs/deployment.md explains it.
name: tapline

x-environment: &environment
  TAPLINE_NATS: nats://tapline:${NATS_PASSWORD:?Run deploy/new-secrets first}@nats:4222
  TAPLINE_RPC_HOST: 0.0.0.0
  TAPLINE_MONITOR_PORT: '9420'
  TAPLINE_DATA: /data
  TAPLINE_PLUGINS: /plugins

x-health: &health
  interval: 10s
  timeout: 5s
  retries: 3
  start_period: 60s

x-service: &service
  build: { context: ., dockerfile: deploy/Dockerfile, target: tapline }
  init: true
  restart: unless-stopped
  environment: *environment
  depends_on:
    nats: { condition: service_healthy }
  healthcheck:
    <<: *health
    test: [CMD, node, -e, "fetch('http://127.0.0.1:9420/readyz').then(({ ok }) => process.exit(ok ? 0 : 1))"]

services:
  nats:
    image: nats:2.14.0-alpine
    restart: unless-stopped
    command: [-c, /etc/tapline/nats.conf]
    environment:
      # NATS reads a variable as configuration, so without quotes a password that begins with a digit would be a number.
      QUOTED_PASSWORD: '"${NATS_PASSWORD:?Run deploy/new-secrets first}"'
    ports: ['${TAPLINE_BIND:-127.0.0.1}:4222:4222']
    volumes: ['./deploy/nats.conf:/etc/tapline/nats.conf:ro', 'nats:/data']
    healthcheck:
      <<: *health
      test: [CMD, wget, -q, --spider, 'http://127.0.0.1:8222/healthz']

  clickhouse:
    image: clickhouse/clickhouse-server:26.7
    restart: unless-stopped
    environment:
      CLICKHOUSE_USER: tapline
      CLICKHOUSE_PASSWORD: ${CLICKHOUSE_PASSWORD:?Run deploy/new-secrets first}
    ulimits:
      nofile: { soft: 262144, hard: 262144 }
    volumes: ['clickhouse:/var/lib/clickhouse']
    healthcheck:
      <<: *health
      test: [CMD, wget, -q, --spider, 'http://127.0.0.1:8123/ping']

  settings:
    <<: *service
    command: [service, settings]

  decoder:
    <<: *service
    command: [service, decoder]
    deploy: { replicas: 2 }

  history:
    <<: *service
    command: [service, history, --fleet, /fleet/fleet.yaml]
    environment:
      <<: *environment
      TAPLINE_CLICKHOUSE: http://tapline:${CLICKHOUSE_PASSWORD:?Run deploy/new-secrets first}@clickhouse:8123
    depends_on:
      nats: { condition: service_healthy }
      clickhouse: { condition: service_healthy }
    volumes: ['./deploy/fleet:/fleet:ro']

  measurement:
    <<: *service
    command: [service, measurement]
    volumes: ['measurements:/data', './deploy/plugins:/plugins:ro']

  acquisition:
    <<: *service
    command: [service, acquisition, --fleet, /fleet/fleet.yaml, --take-added]
    volumes: ['spool:/data', './deploy/fleet:/fleet:ro', './deploy/plugins:/plugins:ro']

  demo:
    <<: *service
    profiles: [demo]
    command: [service, acquisition, --demo]

  ui-gateway:
    <<: *service
    command: [service, ui-gateway, --listen, 0.0.0.0, --port, '7420']
    environment:
      <<: *environment
      TAPLINE_TOKEN: ${TAPLINE_TOKEN:?Run deploy/new-secrets first}
      TAPLINE_VIEWER_TOKEN: ${TAPLINE_VIEWER_TOKEN:?Run deploy/new-secrets first}
      TAPLINE_PUBLIC_URL: ${TAPLINE_PUBLIC_URL:-http://127.0.0.1:7420}
    ports: ['${TAPLINE_BIND:-127.0.0.1}:7420:7420']
    volumes: ['./deploy/plugins:/plugins:ro']

  grafana:
    build: { context: ., dockerfile: deploy/Dockerfile, target: grafana }
    restart: unless-stopped
    environment:
      GF_SECURITY_ADMIN_PASSWORD: ${GRAFANA_PASSWORD:?Run deploy/new-secrets first}
      TAPLINE_GATEWAY: http://ui-gateway:7420
      TAPLINE_VIEWER_TOKEN: ${TAPLINE_VIEWER_TOKEN:?Run deploy/new-secrets first}
      TAPLINE_PUBLIC_URL: ${TAPLINE_PUBLIC_URL:-http://127.0.0.1:7420}
    ports: ['${TAPLINE_BIND:-127.0.0.1}:3000:3000']
    volumes: ['grafana:/var/lib/grafana']
    healthcheck:
      <<: *health
      test: [CMD, wget, -q, --spider, 'http://127.0.0.1:3000/api/health']

volumes:
  nats: {}
  clickhouse: {}
  measurements: {}
  spool: {}
  grafana: {}
