import type { Density, QueryDensityRequest } from '../../../proto/generated/tapline/v1/history.ts';
import type { Readers } from '../store/readers.ts';
import { IS_ERROR } from './search.ts';
import { BUCKET, bucketsOf, IN_RANGE } from './window.ts';

export async function queryDensity(readers: Readers, { window }: QueryDensityRequest): Promise<Density[]> {
  const rows = await readers.select<[string, ...number[][]]>(
    `SELECT decoder, groupArray(first_us), groupArray(last_us), groupArray(count), groupArray(errors) FROM (
       SELECT decoder, min(time_us) AS first_us, max(time_us) AS last_us, count() AS count, countIf(${IS_ERROR}) AS errors
       FROM tapline.records FINAL WHERE device = {device:String} AND shelf = 'items' AND kind = 'item' AND ${IN_RANGE}
       GROUP BY decoder, ${BUCKET} ORDER BY decoder, first_us)
     GROUP BY decoder ORDER BY decoder`,
    { ...bucketsOf(window) },
    'max_rows_to_read = 10000000',
  );
  return rows.map(([decoder, firstUs, lastUs, count, errors]) => ({ decoder, firstUs, lastUs, count, errors }));
}
