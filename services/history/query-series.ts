import type { ClickHouseClient } from '@clickhouse/client';
import { LimitError, UsageError } from '../../lib/model/errors.ts';
import { type QuerySeriesRequest, Series } from '../../proto/generated/tapline/v1/history.ts';
import { select } from './clickhouse.ts';

const MAX_BUCKETS = 10_000;
const MAX_ROWS = 200_000;

type Bucket = [
  decoder: string,
  vac: number,
  title: string,
  unit: string,
  style: string,
  capture: string,
  time: number,
  min: number,
  max: number,
  mean: number,
  latest: number,
];

const RANGE = 'device = {device:String} AND time_us BETWEEN {from:Int64} AND {to:Int64}';

/** The lowest, highest and mean value of each VAC in each bucket, so that one stray point shows at any zoom. */
export async function querySeries(
  client: ClickHouseClient,
  { device, fromUs, toUs, buckets }: QuerySeriesRequest,
): Promise<Series[]> {
  if (buckets < 1 || buckets > MAX_BUCKETS) throw new UsageError(`Ask for 1 to ${MAX_BUCKETS} buckets.`);
  if (toUs < fromUs) throw new UsageError('The range ends before it begins. Swap from and to.');
  const parameters = {
    device,
    from: fromUs,
    to: toUs,
    width: Math.ceil((toUs - fromUs + 1) / buckets),
    limit: MAX_ROWS + 1,
  };
  const rows = await select<Bucket>(
    client,
    `SELECT decoder, channel, title, unit, argMax(style, time_us), capture,
       max(time_us) AS time, min(value), max(value), avg(value), argMax(value, time_us)
     FROM tapline.records WHERE ${RANGE} AND kind = 'point'
     GROUP BY decoder, channel, title, unit, capture, intDiv(time_us - {from:Int64}, {width:Int64})
     ORDER BY decoder, channel, title, unit, time LIMIT {limit:UInt32}`,
    parameters,
  );
  if (rows.length > MAX_ROWS)
    throw new LimitError(`That is more than ${MAX_ROWS} buckets over all VACs. Ask for fewer.`);
  const gaps = await select<[decoder: string, capture: string, time: number]>(
    client,
    `SELECT decoder, capture, max(time_us) FROM tapline.records WHERE ${RANGE} AND (kind = 'gap' OR (kind = 'event' AND type = 'restart'))
     GROUP BY decoder, capture, intDiv(time_us - {from:Int64}, {width:Int64}) LIMIT {limit:UInt32}`,
    parameters,
  );

  const all: Series[] = [];
  for (const [index, [decoder, vac, title, unit, style, capture, time, min, max, mean, latest]] of rows.entries()) {
    const before = rows[index - 1];
    if (before?.slice(0, 4).join('\0') !== [decoder, vac, title, unit].join('\0'))
      all.push(Series.create({ decoder, vac, title, unit }));
    const series = all.at(-1)!;
    const followsGap = (): boolean =>
      gaps.some((gap) => gap[0] === decoder && gap[1] === capture && gap[2] >= before[6] && gap[2] < time);
    if (series.timeUs.length > 0 && (before[5] !== capture || followsGap())) series.breaks.push(series.timeUs.length);
    series.timeUs.push(time);
    series.min.push(min);
    series.max.push(max);
    series.mean.push(mean ?? min / 2 + max / 2);
    [series.latest, series.capture] = [latest, capture];
    series.color = (style && JSON.parse(style).color) || '';
  }
  return all;
}
