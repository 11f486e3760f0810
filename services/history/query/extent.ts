import type { QueryExtentResponse } from '../../../proto/generated/tapline/v1/history.ts';
import type { Readers } from '../store/readers.ts';
import { ROLLUP_WIDTHS } from '../write/rollups.ts';

/** A live view asks several times a second, so only the two ends of each table are read. */
export async function queryExtent(readers: Readers, device: string): Promise<QueryExtentResponse> {
  const ends = ['ASC', 'DESC'].flatMap((direction) => [
    `(SELECT time_us AS first, end_us AS last FROM tapline.blocks WHERE device = {device:String} ORDER BY place ${direction} LIMIT 1000)`,
    `(SELECT time_us AS first, time_us AS last FROM tapline.rollups WHERE device = {device:String} AND width_s = ${ROLLUP_WIDTHS[0]}
      ORDER BY bucket_us ${direction} LIMIT 1000)`,
  ]);
  const [[fromUs, toUs]] = await readers.select<(number | null)[]>(
    `SELECT minOrNull(first), maxOrNull(last) FROM (${ends.join(' UNION ALL ')})`,
    { device },
  );
  return { fromUs: fromUs ?? undefined, toUs: toUs ?? undefined };
}
