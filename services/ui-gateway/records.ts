import { readHistoryPosition } from '../../lib/bus/progress.ts';
import { readStream } from '../../lib/bus/read-stream.ts';
import { fromRow, readBatch } from '../../lib/bus/rows.ts';
import { recordsSubject, STREAMS } from '../../lib/bus/subjects.ts';
import { Watermarks } from '../../lib/bus/watermarks.ts';
import type { LiveMessage } from '../../lib/model/api.ts';
import type { StoredRecord } from '../../lib/model/records.ts';
import type { QueryRecordsRequest } from '../../proto/generated/tapline/v1/history.ts';
import type { Backend } from './backend.ts';

/** Small, since each client that stops reading holds this many batches. */
const LIVE_WINDOW = 8;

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
  for await (const { records } of liveRecords(backend, request, position, signal, had)) yield records;
}

/** The records after a place in the stream, each once. */
export async function* liveRecords(
  { bus }: Backend,
  request: QueryRecordsRequest,
  after: number,
  signal: AbortSignal,
  had = new Watermarks(),
): AsyncGenerator<LiveMessage> {
  const watermarks = new Watermarks();
  const { device, decoders, kinds, fromUs = -Infinity, toUs = Infinity } = request;
  for await (const messages of readStream(bus, {
    stream: STREAMS.records,
    subject: recordsSubject(device, decoders.length === 1 ? decoders[0] : undefined),
    after,
    window: LIVE_WINDOW,
    signal,
  })) {
    for (const message of messages) {
      const batch = readBatch(message);
      if (!batch || (decoders.length > 0 && !decoders.includes(batch.decoder))) continue;
      const { first, rows } = watermarks.fresh(batch.decoder, batch);
      // What history gave may have been filtered, so a jump from its last record says nothing of a loss.
      const wanted = rows.filter(
        ({ kind, timeUs }, index) =>
          had.isBefore(batch.decoder, { epoch: batch.epoch, sequence: first + index }) &&
          (kinds.length === 0 || kinds.includes(kind)) &&
          timeUs >= fromUs &&
          timeUs <= toUs,
      );
      if (wanted.length > 0) yield { position: message.seq, records: wanted.map((row) => fromRow(row, batch)) };
    }
  }
}
