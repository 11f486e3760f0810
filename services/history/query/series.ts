import { lowerBound } from '../../../lib/model/block.ts';
import { LimitError } from '../../../lib/model/errors.ts';
import { type QuerySeriesRequest, Series } from '../../../proto/generated/tapline/v1/history.ts';
import type { Readers } from '../store/readers.ts';
import { ROLLUP_WIDTHS } from '../write/rollups.ts';
import { BUCKET, bucketsOf, IN_RANGE, ofDevice } from './window.ts';

const MAX_ROWS = 200_000;
/** With more points than this in a range, the finest rollup stands in for them, though its buckets are wider. */
const MAX_POINTS = 3e6;
const KEY = 'device, decoder, channel, title, unit';

// prettier-ignore
type Bucket = [
  device: string, decoder: string, vac: number, title: string, unit: string, style: string, capture: string,
  time: number, count: number, min: number, max: number, mean: number | null, latest: number,
];

/** The lowest, highest and mean value of each channel in each bucket, so that one stray point shows at any zoom. */
export async function querySeries(readers: Readers, { window, decoders }: QuerySeriesRequest): Promise<Series[]> {
  const parameters = { ...bucketsOf(window), decoders };
  const { device, from, to, width } = parameters;
  const owner = ofDevice(device, decoders);
  const ofRollup = (seconds: number): string =>
    `WHERE ${owner} AND width_s = ${seconds} AND bucket_us BETWEEN {from:Int64} - ${seconds * 1e6} AND {to:Int64} AND time_us >= {from:Int64}`;
  const [finest] = ROLLUP_WIDTHS;
  const isCrowded = async (): Promise<boolean> =>
    to - from > 4 * finest * 1e6 &&
    (
      await readers.select<[number]>(`SELECT sum(count) FROM tapline.rollups FINAL ${ofRollup(finest)}`, parameters)
    )[0][0] > MAX_POINTS;
  // A rollup's buckets reach past the ends of the range, which would matter if there were only a few.
  const seconds =
    ROLLUP_WIDTHS.findLast((candidate) => candidate * 1e6 <= Math.min(width, (to - from) / 50)) ??
    ((await isCrowded()) && finest);
  const source = seconds
    ? `sum(count), min(min), max(max), sum(sum) / sum(count), argMax(latest, time_us) FROM tapline.rollups FINAL ${ofRollup(seconds)}`
    : `count(), min(value), max(value), avg(value), argMax(value, time_us) FROM tapline.records FINAL WHERE ${owner} AND shelf = 'points' AND ${IN_RANGE}`;
  const [rows, interruptions] = await Promise.all([
    readers.select<Bucket>(
      `SELECT ${KEY}, argMax(style, time_us), capture, max(time_us) AS time, ${source}
       GROUP BY ${KEY}, capture, ${BUCKET} ORDER BY ${KEY}, time LIMIT ${MAX_ROWS + 1}`,
      parameters,
    ),
    readers.select<[job: string, times: number[]]>(
      `SELECT concat(device, '/', decoder), arraySort(arrayFlatten(groupArray([first, last]))) FROM (
         SELECT device, decoder, min(time_us) AS first, max(time_us) AS last FROM tapline.records
         WHERE ${owner} AND shelf IN ('gaps', 'events') AND ${IN_RANGE} AND (kind = 'gap' OR type = 'restart')
         GROUP BY device, decoder, ${BUCKET}) GROUP BY 1`,
      parameters,
    ),
  ]);
  if (rows.length > MAX_ROWS)
    throw new LimitError(`That is more than ${MAX_ROWS} buckets over all channels. Ask for fewer.`);
  return toSeries(rows, new Map(interruptions));
}

function toSeries(rows: Bucket[], interruptions: Map<string, number[]>): Series[] {
  const all: Series[] = [];
  let times: number[] = [];
  for (const [index, row] of rows.entries()) {
    const [device, decoder, vac, title, unit, style, capture, time, count, min, max, mean, latest] = row;
    if ([0, 1, 2, 3, 4].some((column) => row[column] !== rows[index - 1]?.[column])) {
      all.push(Series.create({ device, decoder, vac, title, unit }));
      times = interruptions.get(`${device}/${decoder}`) ?? [];
    }
    const series = all.at(-1)!;
    const before = series.timeUs.at(-1);
    if (before !== undefined && (series.capture !== capture || times[lowerBound(times, before)] < time))
      series.breaks.push(series.timeUs.length);
    series.timeUs.push(time);
    series.count.push(count);
    series.min.push(min);
    series.max.push(max);
    // A sum can overflow where no value does.
    series.mean.push(mean ?? min / 2 + max / 2);
    [series.latest, series.capture, series.style] = [latest, capture, style];
  }
  return all;
}
