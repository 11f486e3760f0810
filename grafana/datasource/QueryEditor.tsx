import type { QueryEditorProps } from '@grafana/data';
import { getTemplateSrv } from '@grafana/runtime';
import { Combobox, InlineField, InlineFieldRow, InlineSwitch, Input } from '@grafana/ui';
import { type ReactElement, useId } from 'react';
import type { DeviceList, SeriesAnswer } from '../../lib/model/api.ts';
import { useLoad } from '../../web/src/data/use-poll.ts';
import { channelKey } from '../../web/src/timeline/looks.ts';
import type { TaplineDataSource } from './datasource.ts';
import { KINDS, type Options, type TaplineQuery } from './query.ts';

const RELOAD_MS = 60_000;
const STATISTICS = { extremes: 'Lowest and highest', mean: 'Mean' };
const RECORDS = { packet: 'Packets', item: 'Items', log: 'Console messages' };

export function QueryEditor({
  datasource,
  query,
  onChange,
  onRunQuery,
}: QueryEditorProps<TaplineDataSource, TaplineQuery, Options>): ReactElement {
  const [{ kind = 'series' }, prefix] = [query, useId()];
  const { data: devices = [] } = useLoad('', () => datasource.get<DeviceList>('devices'), RELOAD_MS);
  const device = devices.find(({ name }) => name === getTemplateSrv().replace(query.device ?? ''));
  const path = device ? `devices/${device.name}/series` : 'series';
  const { data: recent } = useLoad(
    path,
    () => datasource.get<SeriesAnswer>(path, { from: '-30d', buckets: 1 }),
    RELOAD_MS,
  );
  const variables = getTemplateSrv()
    .getVariables()
    .map(({ name }) => `$${name}`);
  const change = (changes: Partial<TaplineQuery>): void => (onChange({ ...query, ...changes }), onRunQuery?.());

  const choice = (
    key: 'kind' | 'statistic' | 'records',
    label: string,
    labels: Record<string, string>,
  ): ReactElement => (
    <InlineField label={label} htmlFor={prefix + key}>
      <Combobox
        id={prefix + key}
        width={24}
        value={query[key] ?? Object.keys(labels)[0]}
        options={Object.entries(labels).map(([value, text]) => ({ value, label: text }))}
        onChange={({ value }) => change({ [key]: value })}
      />
    </InlineField>
  );
  const name = (key: 'device' | 'channel' | 'decoder', label: string, names: string[]): ReactElement => (
    <InlineField label={label} htmlFor={prefix + key}>
      <Combobox
        id={prefix + key}
        width={28}
        placeholder="All"
        isClearable
        createCustomValue
        value={query[key] || null}
        options={[...new Set([...variables, ...names])].map((value) => ({ value }))}
        onChange={(chosen) => change({ [key]: chosen?.value })}
      />
    </InlineField>
  );
  const toggle = (key: 'onlyErrors' | 'live', label: string): ReactElement => (
    <InlineField label={label}>
      <InlineSwitch id={prefix + key} value={Boolean(query[key])} onChange={() => change({ [key]: !query[key] })} />
    </InlineField>
  );

  const showsItems = kind === 'table' || kind === 'logs';
  return (
    <InlineFieldRow>
      {choice('kind', 'Kind', KINDS)}
      {kind !== 'devices' &&
        name(
          'device',
          'Device',
          devices.map((each) => each.name),
        )}
      {kind === 'series' && name('channel', 'Channel', recent?.series.map(channelKey) ?? [])}
      {kind === 'series' && choice('statistic', 'Each pixel', STATISTICS)}
      {showsItems && choice('records', 'Records', RECORDS)}
      {(showsItems || kind === 'events') &&
        name(
          'decoder',
          'Decoder',
          (device ? [device] : devices).flatMap(({ decoders }) => decoders.map(({ id }) => id)),
        )}
      {showsItems && (
        <InlineField label="Containing">
          <Input
            id={`${prefix}text`}
            width={20}
            defaultValue={query.text}
            onBlur={({ currentTarget }) => change({ text: currentTarget.value })}
          />
        </InlineField>
      )}
      {showsItems && toggle('onlyErrors', 'Only errors')}
      {kind !== 'devices' && kind !== 'channels' && toggle('live', 'Live')}
    </InlineFieldRow>
  );
}
