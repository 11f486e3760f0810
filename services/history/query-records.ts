import type { ClickHouseClient } from '@clickhouse/client';
import { INSTRUMENT_ID } from '../../lib/model/names.ts';
import type { QueryRecordsRequest, QueryRecordsResponse, StoredRow } from '../../proto/generated/tapline/v1/history.ts';
import { select } from './clickhouse.ts';
import { type Cells, COLUMNS, fromCells } from './table.ts';

/** Rows held at once, over all of a device's decoders. */
const PAGE_ROWS = 40_000;
/** Vectors are a thousand times the size of other rows. */
const VECTOR_PAGE_ROWS = 500;
const RESPONSE_CHARACTERS = 256 << 10;

const FILTER = `device = {device:String} AND time_us BETWEEN {from:Int64} AND {to:Int64}
  AND (empty({kinds:Array(String)}) OR kind IN {kinds:Array(String)})`;

/** One decoder's records, a page at a time, so that any number can be read in bounded memory. */
class Cursor {
  private page: StoredRow[] = [];
  private taken = 0;

  constructor(
    private readonly client: ClickHouseClient,
    private readonly parameters: Record<string, unknown> & { limit: number },
  ) {}

  get head(): StoredRow | undefined {
    return this.page[this.taken];
  }

  /** True if the next page must be loaded before `head` is read. */
  advance(): boolean {
    return ++this.taken === this.parameters.limit;
  }

  async load(): Promise<void> {
    const { epoch = 0, sequence = -1 } = this.page.at(-1) ?? {};
    const cells = await select<Cells>(
      this.client,
      `SELECT ${COLUMNS} FROM tapline.records WHERE ${FILTER} AND decoder = {decoder:String}
       AND (epoch > {epoch:UInt64} OR (epoch = {epoch:UInt64} AND sequence >= {next:UInt64}))
       ORDER BY device, decoder, epoch, sequence LIMIT {limit:UInt32}`,
      { ...this.parameters, epoch, next: sequence + 1 },
    );
    [this.page, this.taken] = [cells.map(fromCells), 0];
  }
}

/** Merges the decoders' records by time, keeping each one's own order. */
export async function* queryRecords(
  client: ClickHouseClient,
  request: QueryRecordsRequest,
  signal: AbortSignal,
): AsyncGenerator<QueryRecordsResponse> {
  const { device, kinds, fromUs = Number.MIN_SAFE_INTEGER, toUs = Number.MAX_SAFE_INTEGER } = request;
  const parameters = { device, kinds, from: fromUs, to: toUs };
  const decoders =
    request.decoders.length > 0
      ? [...new Set(request.decoders)]
      : (
          await select<[string]>(
            client,
            'SELECT DISTINCT decoder FROM tapline.records WHERE device = {device:String} ORDER BY decoder',
            { device },
          )
        ).flat();
  const cursors = decoders.map(
    (decoder) =>
      new Cursor(client, {
        ...parameters,
        decoder,
        limit: decoder === INSTRUMENT_ID ? VECTOR_PAGE_ROWS : Math.ceil(PAGE_ROWS / decoders.length),
      }),
  );
  for (const cursor of cursors) await cursor.load();

  let rows: StoredRow[] = [];
  for (let characters = 0; !signal.aborted;) {
    let earliest: Cursor | undefined;
    for (const cursor of cursors)
      if (cursor.head && !(earliest && earliest.head!.row!.timeUs <= cursor.head.row!.timeUs)) earliest = cursor;
    if (!earliest) break;
    const { text, fields, style, values } = earliest.head!.row!;
    rows.push(earliest.head!);
    characters += text.reduce(
      (sum, label) => sum + label.length,
      100 + fields.length + style.length + 8 * values.length,
    );
    if (earliest.advance()) await earliest.load();
    if (characters < RESPONSE_CHARACTERS) continue;
    yield { rows };
    [rows, characters] = [[], 0];
  }
  if (rows.length > 0) yield { rows };
}
