// Everything that the timeline draws for one range, as history gives it.
import type {
  DensityAnswer,
  SearchAnswer,
  SeriesAnswer,
  SeriesInfo,
  TraceInfo,
  WaveformAnswer,
} from '../../../lib/model/api.ts';
import { messageOf } from '../../../lib/model/errors.ts';
import { type Item, positionOf, type StoredRecord } from '../../../lib/model/records.ts';
import { formatTime, parseTime } from '../../../lib/model/time.ts';
import type { Get, Query } from '../data/gateway.ts';

/** A decoder with more items than this in the range is drawn as activity. */
const MAX_ITEMS = 1500;
/** Beyond this, counting items would be refused or slow, and none could be told apart. */
const MAX_ITEM_SPAN_US = 6 * 3600e6;
/** How far outside the range to look for the item or the line that reaches into it. */
const REACH_US = { items: 60e6, points: 3600e6 };

/** A record, with its times in microseconds after the snapshot's start. */
export interface Placed<Kind = StoredRecord> {
  record: Kind;
  startUs: number;
  endUs: number;
}

export interface Snapshot {
  fromUs: number;
  toUs: number;
  bucketUs: number;
  traces: TraceInfo[];
  clocks: WaveformAnswer['clocks'];
  series: SeriesInfo[];
  /** By DECODER/CHANNEL, in order of time. */
  items: Map<string, Placed<Item & StoredRecord>[]>;
  /** Of the decoders whose items are too many. */
  density: DensityAnswer['decoders'];
  /** Gaps and events. */
  marks: Placed[];
  problem?: string;
}

export interface SnapshotRequest {
  device: string;
  sampleRate: number;
  fromUs: number;
  toUs: number;
  buckets: number;
  /** Decoders whose channels are known, so that none of their items is needed to place their activity. */
  placed: ReadonlySet<string>;
}

const laneKey = ({ decoder, channel }: Pick<Item, 'decoder' | 'channel'>): string => `${decoder}/${channel}`;

export function place<Kind extends StoredRecord>(
  record: Kind,
  { fromUs, clocks }: Pick<Snapshot, 'fromUs' | 'clocks'>,
  sampleRate: number,
): Placed<Kind> {
  const [start, clock] = [positionOf(record), clocks.find(({ capture }) => capture === record.capture)];
  const usPerSample = 1e6 / (clock?.rate || sampleRate || Infinity);
  const byTime = parseTime(record.time) - fromUs;
  // A record's own time is rounded, so near the edges it is placed by their clock. A gap may span captures.
  const startUs = clock && record.kind !== 'gap' ? clock.at_us + (start - clock.sample) * usPerSample : byTime;
  return { record, startUs, endUs: startUs + ('end' in record ? (record.end - start) * usPerSample : 0) };
}

export async function loadSnapshot(get: Get, request: SnapshotRequest, signal: AbortSignal): Promise<Snapshot> {
  const { device, sampleRate, fromUs, toUs, buckets, placed } = request;
  const range = (from: number, to: number): Query => ({ from: formatTime(Math.max(0, from)), to: formatTime(to) });
  let problem: string | undefined;
  const ask = <Answer>(what: string, query: Query): Promise<Answer> =>
    get(`devices/${device}/${what}`, { ...range(fromUs, toUs), ...query }, signal);
  /** One part that is refused does not hide the others. */
  const tolerate = (error: unknown): undefined => void (problem = messageOf(error));
  const search = async (query: Query): Promise<SearchAnswer['records']> =>
    (await ask<SearchAnswer>('search', query).catch(tolerate))?.records ?? [];
  const before = (kind: string, reachUs: number): Query => ({
    kind,
    ...range(fromUs - reachUs, fromUs - 1),
    newest_first: true,
    limit: 64,
  });

  async function loadItems(): Promise<[StoredRecord[], Snapshot['density']]> {
    if (sampleRate === 0 || toUs - fromUs > MAX_ITEM_SPAN_US) return [[], []];
    const all = (await ask<DensityAnswer>('density', { buckets }).catch(tolerate))?.decoders ?? [];
    const crowded = all.filter(({ count }) => count.reduce((sum, each) => sum + each, 0) > MAX_ITEMS);
    const few = all.filter((entry) => !crowded.includes(entry)).map(({ decoder }) => decoder);
    const lists = await Promise.all([
      toUs - fromUs < REACH_US.items ? search(before('item', REACH_US.items)).then((records) => records.reverse()) : [],
      ...few.map((decoder) => search({ kind: 'item', decoder, limit: 2 * MAX_ITEMS })),
      ...crowded.flatMap(({ decoder }) => (placed.has(decoder) ? [] : search({ kind: 'item', decoder, limit: 200 }))),
    ]);
    return [lists.flat(), crowded];
  }

  const isClose = toUs - fromUs < REACH_US.points;
  const [waveform, series, [items, density], marks, earlier, later] = await Promise.all([
    ask<WaveformAnswer>('waveform', { buckets }),
    ask<SeriesAnswer>('series', { buckets }).catch(tolerate),
    loadItems(),
    search({ kind: 'gap,event', newest_first: true, limit: 500 }),
    isClose ? search(before('point,gap', REACH_US.points)) : [],
    isClose && toUs < Date.now() * 1000
      ? search({ kind: 'point,gap', ...range(toUs + 1, toUs + REACH_US.points), limit: 64 })
      : [],
  ]);
  const frame = { fromUs, clocks: waveform.clocks };
  const all = series?.series ?? [];
  for (const neighbours of [earlier, later]) extend(all, neighbours, marks);
  return {
    ...{ ...frame, toUs, bucketUs: (toUs - fromUs) / buckets, traces: waveform.traces, series: all, density, problem },
    items: Map.groupBy(
      items.map((record) => place(record as Item & StoredRecord, frame, sampleRate)),
      ({ record }) => laneKey(record),
    ),
    marks: [...earlier.filter(({ kind }) => kind === 'gap'), ...marks].map((record) =>
      place(record, frame, sampleRate),
    ),
  };
}

/** Gives each series its nearest point outside the range, unless a gap lies between. `neighbours` begin with the nearest. */
function extend(all: SeriesInfo[], neighbours: StoredRecord[], marks: StoredRecord[]): void {
  const done = new Set<SeriesInfo>();
  const gaps = [...neighbours, ...marks].filter(
    (record) => record.kind === 'gap' || (record.kind === 'event' && record.type === 'restart'),
  );
  for (const point of neighbours) {
    if (point.kind !== 'point') continue;
    const { device, decoder, vac, title, unit, color = '', size, value, capture } = point;
    let series = all.find((known) => known.decoder === decoder && known.title === title);
    const empty = { time_us: [], count: [], min: [], max: [], mean: [], breaks: [] };
    if (!series)
      all.push((series = { device, decoder, vac, title, unit, color, size, capture, latest: value, ...empty }));
    if (done.has(series)) continue;
    done.add(series);
    const timeUs = parseTime(point.time);
    const at = timeUs < series.time_us[0] ? 0 : series.time_us.length;
    const nearestUs = series.time_us[Math.max(0, at - 1)];
    const isCut = gaps.some(
      (gap) => gap.decoder === decoder && (parseTime(gap.time) - timeUs) * (parseTime(gap.time) - nearestUs) <= 0,
    );
    if (isCut || capture !== series.capture) continue;
    for (const [list, entry] of [
      [series.time_us, timeUs],
      [series.count, 1],
      [series.min, value],
      [series.max, value],
      [series.mean, value],
    ] as const)
      list.splice(at, 0, entry);
    if (at === 0) series.breaks = series.breaks.map((index) => index + 1);
  }
}
