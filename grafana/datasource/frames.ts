// Answers of the gateway as Grafana's data frames.
import {
  createDataFrame,
  type DataFrame,
  DataFrameType,
  type DataLink,
  FieldColorModeId,
  FieldType,
} from '@grafana/data';
import type { DeviceInfo, SearchAnswer, SeriesInfo } from '../../lib/model/api.ts';
import { parseTime } from '../../lib/model/time.ts';
import { PALETTES } from '../../lib/widgets/runtime/palettes.ts';
import { lookOf } from '../../web/src/timeline/looks.ts';

type Found = SearchAnswer['records'][number];
type Columns<Row> = Record<string, [FieldType, (row: Row) => unknown, config?: object]>;

const ROW_DEVICE = '${__data.fields.device}';

function waveformLink(appUrl: string, device: string, milliseconds?: string): DataLink {
  const url = `${appUrl}/#/device/${device}${milliseconds ? `?at=${milliseconds}` : ''}`;
  return { title: 'Show the waveform in Tapline', url, targetBlank: true };
}

function tableOf<Row>(rows: Row[], columns: Columns<Row>, meta?: DataFrame['meta']): DataFrame {
  const fields = Object.entries(columns).map(([name, [type, valueOf, config]]) => ({
    name,
    type,
    config,
    values: rows.map(valueOf),
  }));
  return createDataFrame({ fields, meta });
}

export function seriesFrame(
  series: SeriesInfo,
  device: DeviceInfo | undefined,
  appUrl: string,
  isMean: boolean,
  name: string,
): DataFrame {
  const { time_us, count, min, max, mean, breaks } = series;
  const { color, unit } = lookOf(series, device?.looks, PALETTES.light);
  const points: [us: number, value: number | null][] = [];
  for (const [at, us] of time_us.entries()) {
    // No line is drawn through a null.
    if (breaks.includes(at)) points.push([(time_us[at - 1] + us) / 2, null]);
    if (isMean || count[at] === 1 || min[at] === max[at]) points.push([us, mean[at]]);
    else
      points.push(
        ...(mean[at] < mean[at - 1] ? [max[at], min[at]] : [min[at], max[at]]).map(
          (value, second): [number, number] => [us - 1 + second, value],
        ),
      );
  }
  const config = {
    displayNameFromDS: name,
    unit: unit ? `suffix:${unit}` : undefined,
    color: { mode: FieldColorModeId.Fixed, fixedColor: color },
    links: [waveformLink(appUrl, series.device, '${__value.time}')],
  };
  const labels = { device: series.device, decoder: series.decoder };
  return createDataFrame({
    meta: { type: DataFrameType.TimeSeriesMulti },
    fields: [
      { name: 'time', type: FieldType.time, values: points.map(([us]) => us / 1000) },
      { name: series.title, type: FieldType.number, values: points.map(([, value]) => value), labels, config },
    ],
  });
}

const millisecondsOf = ({ time }: Found): number => parseTime(time) / 1000;
const typeOf = (record: Found): string => ('type' in record ? record.type : record.kind);
const statusOf = (record: Found): string =>
  'level' in record ? record.level : ('status' in record && record.status) || '';
const labelOf = (record: Found): string =>
  'text' in record
    ? (record.text[0] ?? '')
    : 'message' in record
      ? record.message
      : 'reason' in record
        ? record.reason
        : '';

export function recordTable(records: Found[], appUrl: string): DataFrame {
  return tableOf(records, {
    time: [FieldType.time, millisecondsOf, { links: [waveformLink(appUrl, ROW_DEVICE, '${__value.raw}')] }],
    device: [FieldType.string, ({ device }) => device],
    decoder: [FieldType.string, ({ decoder }) => decoder],
    type: [FieldType.string, typeOf],
    text: [FieldType.string, labelOf],
    status: [FieldType.string, statusOf],
    fields: [FieldType.string, (record) => ('fields' in record ? JSON.stringify(record.fields) : '')],
  });
}

export function recordLogs(records: Found[]): DataFrame {
  return tableOf(
    records,
    {
      timestamp: [FieldType.time, millisecondsOf],
      body: [FieldType.string, labelOf],
      severity: [
        FieldType.string,
        (record) => (/^(error|warning)$/.test(statusOf(record)) ? statusOf(record) : 'info'),
      ],
      id: [FieldType.string, ({ id }) => id],
      labels: [FieldType.other, (record) => ({ device: record.device, decoder: record.decoder, type: typeOf(record) })],
    },
    { type: DataFrameType.LogLines, preferredVisualisationType: 'logs' },
  );
}

/** With the names of fields that Grafana takes for annotations. A gap is a region. */
export function eventFrame(records: Found[], devices: DeviceInfo[], appUrl: string, asHtml: boolean): DataFrame {
  const rateOf = ({ device }: Found): number => devices.find(({ name }) => name === device)?.sample_rate || Infinity;
  const lengthMs = (record: Found): number =>
    record.kind === 'gap' ? (1000 * (record.end - record.start)) / rateOf(record) : 0;
  const escaped = (text: string): string =>
    asHtml ? text.replace(/[&<>"]/g, (sign) => `&#${sign.charCodeAt(0)};`) : text;
  return tableOf(records, {
    time: [FieldType.time, millisecondsOf, { links: [waveformLink(appUrl, ROW_DEVICE, '${__value.raw}')] }],
    timeEnd: [FieldType.time, (record) => millisecondsOf(record) + lengthMs(record)],
    device: [FieldType.string, ({ device }) => device],
    text: [FieldType.string, (record) => escaped(labelOf(record))],
    tags: [FieldType.string, (record) => [typeOf(record).replaceAll(',', ' '), record.device, record.decoder].join()],
  });
}

export function fleetFrame(devices: DeviceInfo[], appUrl: string): DataFrame {
  return tableOf(devices, {
    device: [FieldType.string, ({ name }) => name, { links: [waveformLink(appUrl, '${__value.raw}')] }],
    state: [FieldType.string, ({ state }) => state],
    'sample rate': [FieldType.number, ({ sample_rate }) => sample_rate || null, { unit: 'hertz' }],
    'edges a second': [FieldType.number, ({ edges_per_second }) => Math.round(edges_per_second)],
    lag: [
      FieldType.number,
      ({ decoders }) => Math.max(0, ...decoders.map(({ lag_seconds }) => lag_seconds)),
      { unit: 's' },
    ],
    gaps: [FieldType.number, ({ decoders }) => Math.max(0, ...decoders.map(({ gaps }) => gaps))],
    problem: [
      FieldType.string,
      ({ problem, decoders }) => problem ?? decoders.find(({ failure }) => failure)?.failure ?? '',
    ],
  });
}

/** For a variable. */
export const nameFrame = (names: string[]): DataFrame =>
  tableOf([...new Set(names)], { text: [FieldType.string, (name) => name] });
