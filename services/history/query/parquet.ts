import { LimitError, NotFoundError } from '../../../lib/model/errors.ts';
import { formatCount } from '../../../lib/model/units.ts';
import type { ExportParquetRequest, ExportParquetResponse } from '../../../proto/generated/tapline/v1/history.ts';
import { LIMITS, type Readers } from '../store/readers.ts';
import { scopeOf } from './window.ts';

/** The file is made in memory. */
const MAX_VALUES = 10e6;
const CHUNK_BYTES = 1 << 20;

export async function* exportParquet(
  readers: Readers,
  { scope, channels }: ExportParquetRequest,
): AsyncGenerator<ExportParquetResponse> {
  const { where, parameters } = scopeOf({ ...scope!, kinds: ['point', 'vector', 'matrix'] });
  const chosen = channels.length > 0 ? "AND concat(decoder, '/', title) IN {channels:Array(String)}" : '';
  const source = `FROM tapline.records FINAL WHERE ${where} ${chosen}`;
  const [[count]] = await readers.select<[number]>(`SELECT sum(greatest(1, length(elements))) ${source}`, {
    ...parameters,
    channels,
  });
  if (count === 0) throw new NotFoundError('No such channel has a point in that range. Check the range and the names.');
  if (count > MAX_VALUES)
    throw new LimitError(
      `That is ${formatCount(count)} values, and a Parquet file may have ${formatCount(MAX_VALUES)}. Ask for a shorter range.`,
    );
  const settings = [
    ...LIMITS,
    'max_execution_time = 50',
    'max_memory_usage = 3000000000',
    "output_format_parquet_compression_method = 'snappy'",
  ];
  const file = await readers.use((connection) =>
    connection.bytes(
      `SELECT fromUnixTimestamp64Micro(time_us, 'UTC') AS time, device, decoder, title, unit, capture,
         if(kind = 'point', records.value, NULL) AS value, elements ${source}
       ORDER BY time_us, decoder, epoch, sequence SETTINGS ${settings} FORMAT Parquet`,
      { ...parameters, channels },
    ),
  );
  for (let at = 0; at < file.length; at += CHUNK_BYTES) yield { data: file.subarray(at, at + CHUNK_BYTES) };
}
