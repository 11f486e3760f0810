import type { QueryVectorsRequest, VectorBucket } from '../../../proto/generated/tapline/v1/history.ts';
import type { Readers } from '../store/readers.ts';
import { CELLS, type Cells, fromCells } from '../store/records.ts';
import { BUCKET, bucketsOf, IN_RANGE, ofDevice } from './window.ts';

/** Points of another length have another axis, so they are not reduced together. */
export async function queryVectors(
  readers: Readers,
  { window, decoders }: QueryVectorsRequest,
): Promise<VectorBucket[]> {
  const parameters = { ...bucketsOf(window), decoders };
  const rows = await readers.select<[Cells, number, ...number[][]]>(
    `SELECT argMax((${CELLS}), time_us), count(), minForEach(elements), maxForEach(elements), avgForEach(elements)
     FROM tapline.records FINAL WHERE ${ofDevice(parameters.device, decoders)} AND shelf = 'vectors' AND ${IN_RANGE}
     GROUP BY device, decoder, channel, length(elements), ${BUCKET} ORDER BY device, decoder, channel, max(time_us)`,
    parameters,
    ...['max_rows_to_read = 500000', 'max_bytes_to_read = 2000000000', 'max_result_bytes = 32000000'],
    'output_format_json_named_tuples_as_objects = 0',
  );
  return rows.map(([cells, count, min, max, mean]) => ({ last: fromCells(cells), count, min, max, mean }));
}
