import { checked } from '../../lib/bus/bus.ts';
import { readHistoryPosition } from '../../lib/bus/progress.ts';
import { readStream } from '../../lib/bus/read-stream.ts';
import { fromRow } from '../../lib/bus/rows.ts';
import { recordsSubject, STREAMS } from '../../lib/bus/subjects.ts';
import { type Place, repeatsIn } from '../../lib/bus/watermarks.ts';
import type { LiveMessage } from '../../lib/model/api.ts';
import type { StoredRecord } from '../../lib/model/records.ts';
import type { QueryRecordsRequest } from '../../proto/generated/tapline/v1/history.ts';
import { RecordBatch } from '../../proto/generated/tapline/v1/records.ts';
import type { Backend } from './backend.ts';

/** Small, since each client that stops reading holds this many batches. */
const LIVE_WINDOW = 16;

/** Stored records, and with `follows` the later ones as they are made, with none missed or repeated in between. */
export async function* storedRecords(
  backend: Backend,
  request: QueryRecordsRequest,
  follows: boolean,
  signal: AbortSignal,
): AsyncGenerator<StoredRecord[]> {
  const { device } = request;
  const position = follows ? await readHistoryPosition(backend.bus) : 0;
  const watermarks = new Map<string, Place>();
  for await (const { rows } of backend.history.queryRecords(request, signal)) {
    for (const stored of rows) watermarks.set(stored.decoder, stored);
    yield rows.map(({ row, capture, decoder }) => fromRow(row!, { device, capture, decoder }));
  }
  if (!follows) return;
  yield [];
  for await (const { records } of liveRecords(backend, request, position, signal, watermarks)) yield records;
}

/** The records after a place in the stream, each once. */
export async function* liveRecords(
  { bus }: Backend,
  request: QueryRecordsRequest,
  after: number,
  signal: AbortSignal,
  watermarks = new Map<string, Place>(),
): AsyncGenerator<LiveMessage> {
  const { device, decoders, kinds, fromUs = -Infinity, toUs = Infinity } = request;
  for await (const messages of readStream(bus, {
    stream: STREAMS.records,
    subject: recordsSubject(device),
    after,
    window: LIVE_WINDOW,
    signal,
  })) {
    for (const { data, seq } of messages) {
      const batch = checked('batch of records', RecordBatch.decode(data));
      const { decoder, epoch, first, rows } = batch;
      if (decoders.length > 0 && !decoders.includes(decoder)) continue;
      const fresh = rows.slice(repeatsIn({ epoch, sequence: first }, rows.length, watermarks.get(decoder)));
      if (fresh.length > 0) watermarks.set(decoder, { epoch, sequence: first + rows.length - 1 });
      const wanted = fresh.filter(
        ({ kind, timeUs }) => (kinds.length === 0 || kinds.includes(kind)) && timeUs >= fromUs && timeUs <= toUs,
      );
      if (wanted.length > 0) yield { position: seq, records: wanted.map((row) => fromRow(row, batch)) };
    }
  }
}
