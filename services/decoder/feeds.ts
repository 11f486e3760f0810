// Where a job's messages come from: live samples, live records, or stored samples.
import { readBlock } from '../../lib/bus/block-codec.ts';
import { hasExpired } from '../../lib/bus/bus.ts';
import { FORMAT_VERSION } from '../../lib/bus/format.ts';
import { recordsSubject, streamOf } from '../../lib/bus/subjects.ts';
import { inputOf } from '../../lib/model/devices.ts';
import { CLOCK_ID } from '../../lib/model/names.ts';
import { RecordBatch } from '../../proto/generated/tapline/v1/records.ts';
import type { SampleBlock } from '../../proto/generated/tapline/v1/samples.ts';
import type { JobContext } from './context.ts';
import type { Hub } from './hub.ts';
import type { Delivery, Message } from './protocol.ts';

const SOONEST_TICK_MS = 20;
/** Even a rule that needs no time keeps its place in the stream fresh, so that the place does not expire. */
const LATEST_TICK_MS = 60_000;

export type Head = Pick<SampleBlock, 'capture' | 'start' | 'last' | 'gapReason'>;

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

function streamFeed({ bus, device }: JobContext, hub: Hub): Omit<Feed, 'headOf'> {
  const subject = hub.subjectOf(device);
  return {
    read: (after, signal) => hub.read(device, after, signal),
    hasLost: (after) => hasExpired(bus, streamOf(subject), after),
    end: async () => (await bus.recall(subject))?.seq ?? 0,
  };
}

function blockFeed(context: JobContext): Feed {
  return { ...streamFeed(context, context.hubs.blocks), headOf: readBlock };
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
  return { ...streamFeed(context, context.hubs.records), headOf, wakeIn };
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
