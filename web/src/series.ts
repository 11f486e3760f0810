import type { SeriesAnswer, SeriesInfo } from '../../lib/model/api.ts';
import type { StoredRecord } from '../../lib/model/records.ts';
import { parseTime } from '../../lib/model/time.ts';

export function keyOf({ decoder, vac, title, unit }: Pick<SeriesInfo, 'decoder' | 'vac' | 'title' | 'unit'>): string {
  return JSON.stringify([decoder, vac, title, unit]);
}

/** A device's VACs: buckets from history, extended by live points. */
export class LiveSeries {
  readonly all: SeriesInfo[];
  /** True once a point has come that belongs before the end, as from a backdated replay. History can place it. */
  isStale = false;
  private readonly bucketUs: number;
  /** For each series, how many live points its last bucket holds and when the first was. */
  private readonly open = new Map<SeriesInfo, { count: number; fromUs: number }>();
  private readonly interrupted = new Set<SeriesInfo>();

  constructor({ series, from_us, to_us }: SeriesAnswer, buckets: number) {
    this.all = series;
    this.bucketUs = (to_us - from_us) / buckets;
  }

  add(record: StoredRecord): void {
    if (record.kind === 'gap')
      for (const series of this.all) if (series.decoder === record.decoder) this.interrupted.add(series);
    if (record.kind !== 'point') return;
    const { decoder, vac, title, unit, color = '', value, capture } = record;
    let series = this.all.find(
      (known) => known.vac === vac && known.decoder === decoder && known.title === title && known.unit === unit,
    );
    if (!series)
      this.all.push(
        (series = {
          device: record.device,
          count: [],
          decoder,
          vac,
          title,
          unit,
          color,
          time_us: [],
          min: [],
          max: [],
          mean: [],
          breaks: [],
          latest: value,
          capture,
        }),
      );
    const timeUs = parseTime(record.time);
    const lastUs = series.time_us.at(-1) ?? -Infinity;
    this.isStale ||= timeUs <= lastUs && capture !== series.capture;
    if (timeUs <= lastUs) return;
    const isBreak = this.interrupted.delete(series) || capture !== series.capture;
    if (isBreak) series.breaks.push(series.time_us.length);
    Object.assign(series, { latest: value, capture });
    this.append(series, timeUs, value, isBreak);
  }

  private append(series: SeriesInfo, timeUs: number, value: number, isBreak: boolean): void {
    const open = this.open.get(series);
    // While there is room each point gets its own entry, so that a short capture is drawn in full.
    const joins = open && !isBreak && timeUs - open.fromUs < this.bucketUs && series.time_us.length > 2000;
    const at = series.time_us.length - (joins ? 1 : 0);
    series.time_us[at] = timeUs;
    series.min[at] = joins ? Math.min(series.min[at], value) : value;
    series.max[at] = joins ? Math.max(series.max[at], value) : value;
    series.mean[at] = joins ? series.mean[at] + (value - series.mean[at]) / ++open.count : value;
    if (!joins) this.open.set(series, { count: 1, fromUs: timeUs });
  }
}

/** Seconds, then the mean, the highest and the lowest values, with a null wherever the line must break. */
export function toColumns({ time_us, mean, max, min, breaks }: SeriesInfo): [number[], ...(number | null)[][]] {
  const columns: [number[], ...(number | null)[][]] = [[], [], [], []];
  const breaksAt = new Set(breaks);
  const push = (timeUs: number, ...values: (number | null)[]): void =>
    [timeUs / 1e6, ...values].forEach((value, column) => columns[column].push(value!));
  for (const [index, timeUs] of time_us.entries()) {
    if (index > 0 && breaksAt.has(index)) push((time_us[index - 1] + timeUs) / 2, null, null, null);
    push(timeUs, mean[index], max[index], min[index]);
  }
  return columns;
}
