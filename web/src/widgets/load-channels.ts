// A device's channels as history has them.
import type { DeviceInfo, Looks, SearchAnswer, SeriesAnswer, VectorsAnswer } from '../../../lib/model/api.ts';
import type { Matrix, Point, Vector } from '../../../lib/model/records.ts';
import { formatTime, parseTime } from '../../../lib/model/time.ts';
import type { ChannelInfo, Palette } from '../../../lib/sdk/widget.d.ts';
import type { Get } from '../data/gateway.ts';
import { lookOf, type Styled } from '../timeline/looks.ts';
import { KeptChannel } from './kept-channel.ts';
import { BUCKETS, MAX_FRAMES } from './limits.ts';

/** How far back a channel's newest point and its typical limits are looked for. */
const RECENT_US = { scalar: 86_400e6, vector: 60e6, stoppedVector: 30 * 86_400e6 };
const NO_LIMITS = { min: Infinity, max: -Infinity };

export interface Scope {
  device: string;
  /** Left out, all. */
  decoder?: string;
  spanUs: number;
  /** Left out, now. */
  endUs?: number;
  wantsHistory: boolean;
  palette: Palette;
}

/** The channels of a scope, by DECODER/TITLE. */
export class ChannelSet {
  readonly all = new Map<string, KeptChannel>();
  /** For the live socket, and the gateway's time when that was. */
  position = 0;
  endUs = 0;

  constructor(
    private readonly scope: Scope,
    readonly looks?: Looks,
  ) {}

  channel(styled: Styled, shape: ChannelInfo['shape'], axes: ChannelInfo['axes']): KeptChannel {
    const { device, palette, spanUs } = this.scope;
    const [key, { color, unit }] = [`${styled.decoder}/${styled.title}`, lookOf(styled, this.looks, palette)];
    const kept = this.all.get(key);
    const info = {
      key: `${device}/${key}`,
      name: styled.title,
      shape,
      unit,
      color,
      axes,
      typical: kept?.info.typical ?? NO_LIMITS,
    };
    if (kept?.info.shape === shape) return Object.assign(kept, { info });
    return this.all.set(key, new KeptChannel(info, spanUs)).get(key)!;
  }

  /** False for a point that belongs before the newest, as from a replay that was backdated. */
  add(record: (Point | Vector | Matrix) & { time: string; capture: string }): boolean {
    const [shape, axes, values, rows] =
      record.kind === 'point'
        ? (['scalar', [], [record.value], 1] as const)
        : record.kind === 'vector'
          ? (['vector', [record.axis], record.values, 1] as const)
          : (['matrix', record.axes, record.values.flat(), record.values.length] as const);
    const [channel, time] = [this.channel(record, shape, [...axes]), parseTime(record.time)];
    if (time <= channel.current.time) return record.capture === channel.capture || channel.capture === '';
    channel.isInterrupted ||= channel.capture !== '' && channel.capture !== record.capture;
    channel.capture = record.capture;
    channel.add(time, values, rows);
    return true;
  }
}

export async function loadChannels(get: Get, scope: Scope, signal: AbortSignal): Promise<ChannelSet> {
  const { device, decoder, spanUs, wantsHistory } = scope;
  const [info] = await get<DeviceInfo[]>('devices', { name: device }, signal);
  if (!info) throw new Error(`There is no device ${device}.`);
  const ask = <Answer>(what: string, query: object): Promise<Answer> =>
    get(`devices/${device}/${what}`, { decoder, ...query }, signal);
  const to = scope.endUs === undefined ? 'now' : formatTime(scope.endUs);
  const before = (endUs: number, lengthUs: number): string => formatTime(Math.max(0, Math.round(endUs - lengthUs)));
  const recent = await ask<SeriesAnswer>('series', {
    from: before(scope.endUs ?? Date.now() * 1000, Math.max(spanUs, RECENT_US.scalar)),
    to,
    buckets: 1,
  });
  const set = Object.assign(new ChannelSet(scope, info.looks), { position: recent.position, endUs: recent.to_us });

  // A little more than the range, so that a line comes in from its left.
  const range = { from: before(set.endUs, 1.05 * spanUs), to: formatTime(set.endUs), buckets: BUCKETS };
  const detailed = wantsHistory && recent.series.length > 0 ? (await ask<SeriesAnswer>('series', range)).series : [];
  for (const series of recent.series) {
    const channel = set.channel(series, 'scalar', []);
    const {
      time_us = [],
      mean = [],
      min = [],
      max = [],
      breaks = [],
    } = detailed.find(
      (each) => each.decoder === series.decoder && each.title === series.title && each.unit === series.unit,
    ) ?? {};
    if (series.time_us.at(-1)! < channel.current.time) continue;
    channel.history = time_us.map((time, at) => ({
      time,
      values: [mean[at]],
      min: min[at],
      max: max[at],
      isAfterGap: breaks.includes(at),
    }));
    channel.info.typical = { min: Math.min(...series.min), max: Math.max(...series.max) };
    [channel.current, channel.capture] = [
      { time: series.time_us.at(-1)!, values: [series.latest], rows: 1 },
      series.capture,
    ];
    // A long range is read from rollups, whose last bucket may reach past a frozen end.
    if (scope.endUs !== undefined && channel.current.time > scope.endUs) {
      const query = { kind: 'point', decoder: series.decoder, text: series.title, to, newest_first: true, limit: 16 };
      const { records } = await ask<SearchAnswer>('search', query);
      const point = records.find((record) => record.kind === 'point' && record.title === series.title);
      if (point?.kind === 'point') channel.current = { time: parseTime(point.time), values: [point.value], rows: 1 };
      else set.all.delete(`${series.decoder}/${series.title}`);
    }
  }

  const frames = { kind: 'vector,matrix', to, newest_first: true };
  const [newest] = (
    await ask<SearchAnswer>('search', { ...frames, from: before(set.endUs, RECENT_US.stoppedVector), limit: 1 })
  ).records;
  const last = newest && { from: before(parseTime(newest.time), RECENT_US.vector), to: newest.time };
  for (const bucket of last ? (await ask<VectorsAnswer>('vectors', last)).buckets : []) {
    const { axes, rows, time_us, latest, min, max, title } = bucket;
    const channel = set.channel(bucket, axes.length > 1 ? 'matrix' : 'vector', axes);
    channel.info.typical = {
      min: min.reduce((a, b) => Math.min(a, b), Infinity),
      max: max.reduce((a, b) => Math.max(a, b), -Infinity),
    };
    const earlier = wantsHistory
      ? (await ask<SearchAnswer>('search', { ...frames, decoder: bucket.decoder, text: title, limit: MAX_FRAMES }))
          .records
      : [];
    for (const record of earlier.reverse())
      if ((record.kind === 'vector' || record.kind === 'matrix') && record.title === title) set.add(record);
    if (time_us > channel.current.time) channel.add(time_us, latest, rows);
  }
  return set;
}
