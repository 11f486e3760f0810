import type { QueryRecordsRequest } from '../../proto/generated/tapline/v1/history.ts';
import type { LiveMessage } from '../model/api.ts';
import type { Bus } from './bus.ts';
import { readStream } from './read-stream.ts';
import { fromRow, readBatch } from './rows.ts';
import { recordsSubject, STREAMS } from './subjects.ts';
import { Watermarks } from './watermarks.ts';

/** Small, since each client that stops reading holds this many batches. */
const LIVE_WINDOW = 8;

/** The records after a place in the stream, each once. */
export async function* liveRecords(
  bus: Bus,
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
