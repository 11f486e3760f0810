# docker build -f deploy/Dockerfile --target tapline -t tapline:0.1.0 .
FROM node:20.20.2-bookworm-slim AS build
WORKDIR /build
COPY . .
# Containers use a ClickHouse server, so the embedded one, at half a gigabyte, is left out.
RUN npm ci --include=dev && npm prune --omit=dev --ignore-scripts && rm -rf node_modules/chdb node_modules/@chdb

FROM grafana/grafana:13.2.3 AS grafana
ENV GF_PATHS_PLUGINS=/opt/grafana-plugins \
    GF_PLUGINS_ALLOW_LOADING_UNSIGNED_PLUGINS=tapline-datasource,tapline-timeline-panel,tapline-widget-panel
COPY --from=build --chown=472 /build/dist/grafana /opt/grafana-plugins
COPY deploy/grafana/provisioning /etc/grafana/provisioning
COPY deploy/grafana/dashboards /etc/grafana/tapline-dashboards

FROM node:20.20.2-bookworm-slim AS tapline
COPY --from=build /build/node_modules /opt/tapline/node_modules
COPY --from=build /build/dist /opt/tapline/dist
COPY --from=build /build/lib/sdk /opt/tapline/lib/sdk
COPY --from=build /build/cli/tapline.cjs /opt/tapline/cli/tapline.cjs
COPY --from=build /build/package.json /opt/tapline/package.json
RUN ln -s /opt/tapline/cli/tapline.cjs /usr/local/bin/tapline && install -d -o node -g node /data
USER 1000:1000
ENV TAPLINE_DATA=/data
ENTRYPOINT ["tapline"]
