import { liveRecords } from '../../lib/bus/live-records.ts';
import { readHistoryPosition } from '../../lib/bus/progress.ts';
import { fromRow } from '../../lib/bus/rows.ts';
import { Watermarks } from '../../lib/bus/watermarks.ts';
import type { StoredRecord } from '../../lib/model/records.ts';
import type { QueryRecordsRequest } from '../../proto/generated/tapline/v1/history.ts';
import type { Backend } from './backend.ts';

/** Stored records, and with `follows` the later ones as they are made, with none missed or repeated in between. */
export async function* storedRecords(
  backend: Backend,
  request: QueryRecordsRequest,
  follows: boolean,
  signal: AbortSignal,
): AsyncGenerator<StoredRecord[]> {
  const position = follows ? (await readHistoryPosition(backend.bus.recall)).records : 0;
  const had = new Watermarks();
  for await (const { rows } of backend.history.queryRecords(request, signal)) {
    for (const stored of rows) had.places.set(stored.decoder, stored);
    yield rows.map((stored) => fromRow(stored.row!, stored));
  }
  if (!follows) return;
  yield [];
  for await (const { records } of liveRecords(backend.bus, request, position, signal, had)) yield records;
}
