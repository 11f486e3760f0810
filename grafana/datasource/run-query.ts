import type { DataFrame } from '@grafana/data';
import type { DeviceList, SearchAnswer, SeriesAnswer, SeriesInfo } from '../../lib/model/api.ts';
import { listOf } from '../../lib/model/errors.ts';
import { checkName } from '../../lib/model/names.ts';
import { formatTime } from '../../lib/model/time.ts';
import type { Get, Query } from '../../web/src/data/gateway.ts';
import { channelKey } from '../../web/src/timeline/looks.ts';
import { eventFrame, fleetFrame, nameFrame, recordLogs, recordTable, seriesFrame } from './frames.ts';
import type { TaplineQuery } from './query.ts';

const MAX = { devices: 50, records: 1000, buckets: 10_000 };

export interface Asking {
  get: Get;
  appUrl: string;
  fromMs: number;
  toMs: number;
  pixels: number;
  /** A text's values, with its variables filled in. */
  expand(text: string | undefined): string[];
}

export async function runQuery(
  query: TaplineQuery,
  { get, appUrl, fromMs, toMs, pixels, expand }: Asking,
): Promise<DataFrame[]> {
  const { kind = 'series' } = query;
  const names = expand(query.device).map((name) => checkName('device', name));
  const known = await get<DeviceList>('devices', { name: names.length === 1 ? names[0] : undefined });
  const unknown = names.filter((name) => !known.some((device) => device.name === name));
  if (unknown.length > 0) throw new Error(`Tapline has no device ${listOf(unknown)}.`);
  const devices = known.filter(({ name }) => names.length === 0 || names.includes(name));
  if (kind === 'fleet') return [fleetFrame(devices, appUrl)];
  if (kind === 'devices') return [nameFrame(devices.map(({ name }) => name))];

  if (names.length > MAX.devices)
    throw new Error(`A query may name ${MAX.devices} devices. Leave the device empty for all.`);
  const range = { from: formatTime(1000 * fromMs), to: formatTime(1000 * toMs) };
  const ofEach = <Answer>(what: string, more: Query): Promise<Answer[]> =>
    Promise.all(
      (names.length > 0 ? names.map((name) => `devices/${name}/`) : ['']).map((path) =>
        get<Answer>(path + what, { ...range, ...more }),
      ),
    );
  const seriesIn = async (buckets: number): Promise<SeriesInfo[]> =>
    (await ofEach<SeriesAnswer>('series', { buckets })).flatMap(({ series }) => series);
  if (kind === 'channels') return [nameFrame((await seriesIn(1)).map(channelKey))];
  if (kind === 'series') {
    const wanted = expand(query.channel);
    return (await seriesIn(Math.max(1, Math.min(MAX.buckets, Math.round(pixels)))))
      .filter((series) => wanted.length === 0 || wanted.includes(channelKey(series)) || wanted.includes(series.decoder))
      .map((series) => {
        const name = names.length === 1 ? series.title : `${series.device} ${series.title}`;
        return seriesFrame(
          series,
          devices.find((each) => each.name === series.device),
          appUrl,
          query.statistic === 'mean',
          name,
        );
      });
  }

  const pages = await ofEach<SearchAnswer>('search', {
    ...{ kind: kind === 'events' ? 'gap,event' : (query.records ?? 'packet'), newest_first: true, limit: MAX.records },
    ...{
      decoder: expand(query.decoder),
      text: expand(query.text)[0],
      error: (kind !== 'events' && query.onlyErrors) || undefined,
    },
  });
  const records = pages.flatMap((page) => page.records).sort((a, b) => (a.time < b.time ? 1 : -1));
  const frame =
    kind === 'events'
      ? eventFrame(records, devices, appUrl, Boolean(query.asHtml))
      : kind === 'logs'
        ? recordLogs(records)
        : recordTable(records, appUrl);
  const notice = {
    severity: 'info' as const,
    text: `Only the newest ${records.length} are shown. Narrow the range or the filter.`,
  };
  return [pages.some(({ next }) => next) ? { ...frame, meta: { ...frame.meta, notices: [notice] } } : frame];
}
