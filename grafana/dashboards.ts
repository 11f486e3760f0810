// Writes the provisioned dashboards. In the project's root: node scripts/run.js grafana/dashboards.ts [FOLDER]
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import type { Builder, Dataquery } from '@grafana/grafana-foundation-sdk/cog';
import {
  AnnotationQueryBuilder,
  DashboardBuilder,
  PanelBuilder,
  QueryVariableBuilder,
  VariableRefresh,
} from '@grafana/grafana-foundation-sdk/dashboard';
import { PanelBuilder as Logs } from '@grafana/grafana-foundation-sdk/logs';
import { PanelBuilder as Table } from '@grafana/grafana-foundation-sdk/table';
import { PanelBuilder as TimeSeries } from '@grafana/grafana-foundation-sdk/timeseries';
import type { TaplineQuery } from './datasource/query.ts';

const SOURCE = { type: 'tapline-datasource', uid: 'tapline' };

type Asked = Omit<TaplineQuery, 'refId'>;
type Placeable = Pick<Table, 'build'> &
  Record<'title' | 'datasource' | 'withTarget' | 'span' | 'height', (value: never) => unknown>;

const target = (query: Asked): Builder<Dataquery> => ({
  build: () => ({ refId: 'A', ...query, _implementsDataqueryVariant() {} }),
});

function panel(builder: Placeable, title: string, width: number, height: number, query: Asked): Table {
  return (builder as Table).title(title).datasource(SOURCE).withTarget(target(query)).span(width).height(height);
}

function dashboard(name: string, title: string, device?: string): DashboardBuilder {
  const events = new AnnotationQueryBuilder()
    .name('Events and gaps')
    .datasource(SOURCE)
    .enable(true)
    .iconColor('orange');
  return new DashboardBuilder(title)
    .uid(`tapline-${name}`)
    .tags(['tapline'])
    .time({ from: 'now-5m', to: 'now' })
    .refresh('10s')
    .annotation(events.target(target({ kind: 'events', device })));
}

const variable = (name: string, query: Asked): QueryVariableBuilder =>
  new QueryVariableBuilder(name)
    .datasource(SOURCE)
    .query({ refId: name, ...query })
    .refresh(VariableRefresh.OnTimeRangeChanged);

const device = '$device';
const toDevice = [{ title: 'Open its dashboard', url: '/d/tapline-device?var-device=${__value.raw}' }];
const DASHBOARDS = {
  fleet: dashboard('fleet', 'Tapline fleet')
    .withPanel(
      panel(new Table().overrideByName('device', [{ id: 'links', value: toDevice }]), 'Devices', 24, 10, {
        kind: 'fleet',
      }),
    )
    .withPanel(panel(new Table(), 'Events and gaps', 12, 10, { kind: 'events' }))
    .withPanel(panel(new Logs().showTime(true), 'Errors on the buses', 12, 10, { kind: 'logs', onlyErrors: true })),
  device: dashboard('device', 'Tapline device', device)
    .withVariable(variable('device', { kind: 'devices' }))
    .withVariable(variable('channel', { kind: 'channels', device }).multi(true).includeAll(true))
    .withPanel(
      panel(new TimeSeries().spanNulls(false), 'Channels', 16, 9, {
        kind: 'series',
        device,
        channel: '$channel',
        live: true,
      }),
    )
    .withPanel(
      panel(
        new PanelBuilder()
          .type('tapline-widget-panel')
          .options({ widget: 'bars', channels: '$channel', properties: '{}' }),
        'Now',
        8,
        9,
        { kind: 'fleet', device },
      ),
    )
    .withPanel(panel(new PanelBuilder().type('tapline-timeline-panel'), 'Timeline', 24, 12, { kind: 'fleet', device }))
    .withPanel(panel(new Table(), 'Packets', 24, 10, { kind: 'table', device })),
};

for (const [name, builder] of Object.entries(DASHBOARDS))
  writeFileSync(
    join(process.argv[2] ?? 'deploy/grafana/dashboards', `${name}.json`),
    `${JSON.stringify(builder.build(), null, 2)}\n`,
  );
