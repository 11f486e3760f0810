// Where a job's messages come from: live samples, live records, or stored samples.
import { readBlock } from '../../lib/bus/block-codec.ts';
import { hasExpired } from '../../lib/bus/bus.ts';
import { FORMAT_VERSION } from '../../lib/bus/format.ts';
import { readStream } from '../../lib/bus/read-stream.ts';
import { blocksSubject, recordsSubject, streamOf } from '../../lib/bus/subjects.ts';
import { inputOf } from '../../lib/model/devices.ts';
import { CLOCK_ID } from '../../lib/model/names.ts';
import { RecordBatch } from '../../proto/generated/tapline/v1/records.ts';
import type { SampleBlock } from '../../proto/generated/tapline/v1/samples.ts';
import type { JobContext } from './context.ts';
import type { Message } from './protocol.ts';

const WINDOW = 32;
const SOONEST_TICK_MS = 20;
const LATEST_TICK_MS = 60_000;

export type Head = Pick<SampleBlock, 'capture' | 'start' | 'last' | 'gapReason'>;

export interface Delivery {
  messages: Message[];
  /** How many more wait behind these. */
  backlog: number;
  progress?: number;
}

export interface Feed {
  /** It ends when the signal aborts, or if there is an end, after the last message. */
  read(after: number, signal: AbortSignal): AsyncIterable<Delivery>;
  /** Undefined for a message that makes no sense. */
  headOf(message: Message): Head | undefined;
  hasLost(after: number): Promise<boolean>;
  /** The place of the last message so far. */
  end(): Promise<number>;
  /** Sees to it that a message comes within this time; undefined takes that back. */
  wakeIn?(milliseconds: number | undefined): void;
}

export function feedFor(context: JobContext): Feed {
  return { blocks: blockFeed, records: recordFeed, past: pastFeed }[inputOf(context.decoder())](context);
}

function streamFeed({ bus }: JobContext, subject: string): Omit<Feed, 'headOf'> {
  const stream = streamOf(subject);
  return {
    async *read(after, signal) {
      for await (const batch of readStream(bus, { stream, subject, after, window: WINDOW, signal })) {
        // A copy, since handing a view to a thread would copy the whole of the buffer behind it.
        const messages = batch.map(({ seq, subject, data, info }) => ({
          seq,
          subject,
          data: new Uint8Array(data),
          storedUs: Math.round(info.timestampNanos / 1000),
        }));
        yield { messages, backlog: batch.at(-1)!.info.pending };
      }
    },
    hasLost: (after) => hasExpired(bus, stream, after),
    end: async () => (await bus.recall(subject))?.seq ?? 0,
  };
}

function blockFeed(context: JobContext): Feed {
  return { ...streamFeed(context, blocksSubject(context.device)), headOf: readBlock };
}

/** A rule learns the time from the bus alone, so when it needs to it puts an empty batch there. */
function recordFeed(context: JobContext): Feed {
  const { bus, device } = context;
  const tick = RecordBatch.encode(RecordBatch.create({ version: FORMAT_VERSION })).finish();
  let timer: NodeJS.Timeout | undefined;
  function wakeIn(milliseconds: number | undefined): void {
    clearTimeout(timer);
    if (milliseconds === undefined) return;
    const delay = Math.min(LATEST_TICK_MS, Math.max(SOONEST_TICK_MS, milliseconds));
    timer = setTimeout(() => {
      wakeIn(1000);
      if (bus.isConnected()) bus.nats.publish(recordsSubject(device, CLOCK_ID), tick);
    }, delay);
  }
  const headOf = (): Head => ({ capture: '', start: 0, last: false, gapReason: '' });
  return { ...streamFeed(context, recordsSubject(device)), headOf, wakeIn };
}

function pastFeed({ history, device, decoder }: JobContext): Feed {
  return {
    async *read(after, signal) {
      const range = decoder().revisions[0].setup!.past!;
      for await (const { blocks, total, remaining } of history.readBlocks({ device, ...range, after }, signal)) {
        const messages = blocks.map(({ place, data }) => ({
          seq: place,
          subject: device,
          data: new Uint8Array(data),
          storedUs: 0,
        }));
        if (messages.length > 0)
          yield { messages, backlog: remaining, progress: 1 - (remaining + messages.length) / total };
      }
    },
    headOf: readBlock,
    hasLost: async () => false,
    end: async () => 0,
  };
}
