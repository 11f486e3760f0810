import { LimitError, UsageError } from '../../../lib/model/errors.ts';
import { parseQuantity } from '../../../lib/model/units.ts';
import type {
  SearchRecordsRequest,
  SearchRecordsResponse,
  StoredRow,
} from '../../../proto/generated/tapline/v1/history.ts';
import type { Readers } from '../store/readers.ts';
import { CELLS, type Cells, fromCells } from '../store/records.ts';
import { sizeOf, withoutRepeats } from './records.ts';
import { scopeOf } from './window.ts';

const MAX_LIMIT = 10_000;
const MAX_PAGE_CHARACTERS = 16 << 20;
const FIRST_STEP_US = 60e6;
/** Steps grow while they are quick, and a page ends when its time is up. */
const QUICK_MS = 100;
const PAGE_MS = 1000;
const STEP_LIMIT = 'max_rows_to_read = 10000000';
const ORDER = ['time_us', 'device', 'decoder', 'epoch', 'sequence'];

export const IS_ERROR = "(status = 'error' OR type = 'error')";

/** Where a page ended: at a row, or with a time alone, before any row of that time. */
type Place = [timeUs: number, device?: string, decoder?: string, epoch?: number, sequence?: number];

function parsePlace(page: string): Place | undefined {
  const [, timeUs, device, decoder, epoch, sequence] =
    /^(-?\d+)(?:\.([\w-]+)\.([\w-]+)\.(\d+)\.(\d+))?$/.exec(page) ?? [];
  if (page && !timeUs) throw new UsageError('page must be the `next` of an earlier answer.');
  return !page
    ? undefined
    : device
      ? [Number(timeUs), device, decoder, Number(epoch), Number(sequence)]
      : [Number(timeUs)];
}

function filterOf({ types, fields, text, onlyErrors }: SearchRecordsRequest): { conditions: string[]; values: object } {
  const values: Record<string, unknown> = { types, text };
  const conditions = Object.entries(fields).map(([name, wanted], index) => {
    const number = parseQuantity(wanted);
    const spellings = [wanted, JSON.stringify(wanted), ...(number === undefined ? [] : [String(number)])];
    Object.assign(values, { [`name${index}`]: name, [`spellings${index}`]: spellings });
    return `JSONExtractRaw(fields, {name${index}:String}) IN {spellings${index}:Array(String)}`;
  });
  if (types.length > 0) conditions.push('type IN {types:Array(String)}');
  if (text)
    conditions.push(
      'arrayExists(label -> positionCaseInsensitiveUTF8(label, {text:String}) > 0, arrayPushBack(text, title))',
    );
  if (onlyErrors) conditions.push(IS_ERROR);
  return { conditions, values };
}

/** Walks through time in steps, so that the first page of a month's records costs no more than that of a minute's. */
export async function searchRecords(readers: Readers, request: SearchRecordsRequest): Promise<SearchRecordsResponse> {
  const { newestFirst, limit } = request;
  if (limit < 1 || limit > MAX_LIMIT) throw new UsageError(`Ask for 1 to ${MAX_LIMIT} records a page.`);
  const { where, parameters } = scopeOf(request.scope!);
  const { conditions, values } = filterOf(request);
  const place = parsePlace(request.page);
  const [, afterDevice, afterDecoder, epoch, sequence] = place ?? [];
  if (afterDevice)
    conditions.push(
      `(${ORDER}) ${newestFirst ? '<' : '>'} (${place![0]}, {afterDevice:String}, {afterDecoder:String}, ${epoch}, ${sequence})`,
    );
  const query = `SELECT ${CELLS} FROM tapline.records WHERE ${[where, ...conditions].join(' AND ')}
    ORDER BY ${ORDER.map((column) => (newestFirst ? `${column} DESC` : column))} LIMIT ${limit + 1}`;
  const direction = newestFirst ? -1 : 1;
  const [startUs, endUs] = newestFirst ? [parameters.to, parameters.from] : [parameters.from, parameters.to];
  const rows: StoredRow[] = [];
  const deadline = performance.now() + PAGE_MS;
  let atUs = place?.[0] ?? startUs;
  for (let stepUs = FIRST_STEP_US; direction * (endUs - atUs) >= 0;) {
    if (performance.now() > deadline && atUs !== (place?.[0] ?? startUs)) return { rows, next: String(atUs) };
    const untilUs = atUs + direction * Math.min(stepUs, Math.abs(endUs - atUs));
    const step = {
      from: Math.min(atUs, untilUs),
      to: Math.max(atUs, untilUs),
      ...(afterDevice && { afterDevice, afterDecoder }),
    };
    const startedAt = performance.now();
    const cells = await readers
      .select<Cells>(query, { ...parameters, ...values, ...step }, STEP_LIMIT)
      .catch((error) => {
        if (!(error instanceof LimitError) || stepUs < 1000 || /busy/.test(error.message)) throw error;
      });
    if (!cells) {
      stepUs = Math.floor(Math.abs(untilUs - atUs) / 64);
      continue;
    }
    rows.push(...withoutRepeats(cells.map(fromCells)));
    const page = withinLimits(rows, limit);
    if (page.length < rows.length || cells.length > limit) return { rows: page, next: placeOf(page.at(-1)!) };
    atUs = untilUs + direction;
    if (performance.now() - startedAt < QUICK_MS) stepUs *= 32;
  }
  return { rows, next: '' };
}

function withinLimits(rows: StoredRow[], limit: number): StoredRow[] {
  let characters = 0;
  return rows.filter((row, index) => index < limit && (characters += sizeOf(row)) < MAX_PAGE_CHARACTERS);
}

function placeOf({ row, device, decoder, epoch, sequence }: StoredRow): string {
  return [row!.timeUs, device, decoder, epoch, sequence].join('.');
}
