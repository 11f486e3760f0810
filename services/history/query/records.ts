import type {
  QueryRecordsRequest,
  QueryRecordsResponse,
  StoredRow,
} from '../../../proto/generated/tapline/v1/history.ts';
import type { Readers } from '../store/readers.ts';
import { CELLS, type Cells, fromCells } from '../store/records.ts';
import { scopeOf } from './window.ts';

/** Rows held at once, over all of a device's decoders. A vector can be a thousand times the size of another row. */
const PAGE_ROWS = 40_000;
const VECTOR_PAGE_ROWS = 200;
const RESPONSE_CHARACTERS = 256 << 10;
/** A page is read in the key's order, so it stops early however many rows follow. */
const UNLIMITED = 'max_rows_to_read = 0';

/** One decoder's records, a page at a time, so that any number can be read in bounded memory. */
class Cursor {
  private page: StoredRow[] = [];
  private taken = 0;
  private hasMore = true;

  constructor(
    private readonly readers: Readers,
    private readonly request: QueryRecordsRequest,
    private readonly limit: number,
  ) {}

  get head(): StoredRow | undefined {
    return this.page[this.taken];
  }

  /** True if the next page must be loaded before `head` is read. */
  advance(): boolean {
    return ++this.taken === this.page.length && this.hasMore;
  }

  async load(): Promise<void> {
    const { epoch = 0, sequence = -1 } = this.page.at(-1) ?? {};
    const { where, parameters } = scopeOf(this.request);
    const cells = await this.readers.select<Cells>(
      `SELECT ${CELLS} FROM tapline.records WHERE ${where}
       AND (epoch > {epoch:UInt64} OR (epoch = {epoch:UInt64} AND sequence >= {next:UInt64}))
       ORDER BY device, decoder, epoch, sequence LIMIT ${this.limit}`,
      { ...parameters, epoch, next: sequence + 1 },
      UNLIMITED,
    );
    [this.page, this.taken, this.hasMore] = [withoutRepeats(cells.map(fromCells)), 0, cells.length === this.limit];
  }
}

/** A row that was stored twice lies beside its twin until ClickHouse merges them. */
export function withoutRepeats(rows: StoredRow[]): StoredRow[] {
  const keys = ['sequence', 'epoch', 'decoder', 'device'] as const;
  return rows.filter((row, index) => keys.some((key) => row[key] !== rows[index - 1]?.[key]));
}

export function sizeOf({ row }: StoredRow): number {
  const { text, fields, style, values } = row!;
  return text.reduce((sum, label) => sum + label.length, 100 + fields.length + style.length + 8 * values.length);
}

/** Merges the decoders' records by time, keeping each one's own order. */
export async function* queryRecords(
  readers: Readers,
  request: QueryRecordsRequest,
  signal: AbortSignal,
): AsyncGenerator<QueryRecordsResponse> {
  const { where, parameters } = scopeOf({ ...request, kinds: [] });
  const decoders = await readers.select<[string, number]>(
    `SELECT decoder, max(shelf = 'vectors') FROM tapline.records WHERE ${where} GROUP BY decoder ORDER BY decoder`,
    parameters,
    UNLIMITED,
    'max_execution_time = 50',
  );
  const cursors = decoders.map(([decoder, hasVectors]) => {
    const limit = hasVectors ? VECTOR_PAGE_ROWS : Math.ceil(PAGE_ROWS / decoders.length);
    return new Cursor(readers, { ...request, decoders: [decoder] }, limit);
  });
  for (const cursor of cursors) await cursor.load();

  let rows: StoredRow[] = [];
  for (let characters = 0; !signal.aborted;) {
    let earliest: Cursor | undefined;
    for (const cursor of cursors)
      if (cursor.head && !(earliest && earliest.head!.row!.timeUs <= cursor.head.row!.timeUs)) earliest = cursor;
    if (!earliest) break;
    rows.push(earliest.head!);
    characters += sizeOf(earliest.head!);
    if (earliest.advance()) await earliest.load();
    if (characters < RESPONSE_CHARACTERS) continue;
    yield { rows };
    [rows, characters] = [[], 0];
  }
  if (rows.length > 0) yield { rows };
}
