import type { ConsumerMessages, JsMsg } from '@nats-io/jetstream';
import { Backoff, childOf, keepTrying, sleep } from '../service/waiting.ts';
import type { Bus } from './bus.ts';

/** In a cluster a consumer dies with its server, and only its silence tells. */
const HEARTBEAT_MS = 2000;
const CONSUMER_LOST = ['heartbeats_missed', 'no_responders', 'consumer_deleted'];

export interface StreamReading {
  stream: string;
  subject: string | string[];
  /** The sequence number before the first one wanted. */
  after: number;
  /** How many messages may be on their way or waiting, which bounds the memory. */
  window?: number;
  signal: AbortSignal;
}

/** Yields a subject's messages in order, each once, as many at a time as have arrived, until the signal aborts. */
export async function* readStream(
  bus: Bus,
  { stream, subject, after, window = 256, signal }: StreamReading,
): AsyncGenerator<JsMsg[]> {
  const backoff = new Backoff();
  while (!signal.aborted && !bus.nats.isClosed()) {
    const opened = await keepTrying(`read ${stream}`, signal, async () => {
      const consumer = await bus.streams.consumers.get(stream, {
        filter_subjects: subject.length === 1 ? subject[0] : subject,
        opt_start_seq: after + 1,
        inactive_threshold: 30_000,
      });
      const pulling = {
        max_messages: window,
        threshold_messages: window / 4,
        expires: 30_000,
        idle_heartbeat: HEARTBEAT_MS,
      };
      return { consumer, messages: await consumer.consume(pulling) };
    });
    if (!opened) return;
    const { consumer, messages } = opened;
    // After a restart of the server, the client would take two heartbeats to notice that its consumer is gone.
    const reading = childOf(signal);
    const stop = (): void => {
      reading.abort();
      messages.stop();
    };
    signal.addEventListener('abort', stop);
    bus.events.on('reconnect', stop);
    if (signal.aborted) stop();
    if (bus.nats.info?.cluster)
      void untilStalled(bus, stream, [subject].flat(), () => after, reading.signal).then(stop);
    void (async (): Promise<void> => {
      for await (const { type } of messages.status()) if (CONSUMER_LOST.includes(type)) stop();
    })();
    try {
      for await (const batch of inBatches(messages, window)) {
        if (signal.aborted) return;
        backoff.reset();
        // A new leader that is still catching up starts a consumer at its own end, which may be before `after`.
        const fresh = batch.filter(({ seq }) => seq > after);
        after = fresh.at(-1)?.seq ?? after;
        if (fresh.length > 0) yield fresh;
      }
    } finally {
      signal.removeEventListener('abort', stop);
      bus.events.off('reconnect', stop);
      stop();
      void consumer.delete().catch(() => {});
    }
    await backoff.wait(signal);
  }
}

/**
 * On a server that has rejoined its cluster, a consumer can go on sending heartbeats and deliver nothing more. So while
 * the reader's place stands still, the stream's leader is asked for what comes next, one subject at a time.
 */
async function untilStalled(
  { manager }: Bus,
  stream: string,
  subjects: string[],
  place: () => number,
  signal: AbortSignal,
): Promise<void> {
  for (let turn = 0, isOverdue = false; !signal.aborted; turn++) {
    const before = place();
    await sleep(HEARTBEAT_MS, signal);
    if (place() > before || signal.aborted) isOverdue = false;
    else if (isOverdue) return;
    else {
      const next = { seq: before + 1, next_by_subj: subjects[turn % subjects.length] };
      isOverdue = Boolean(await manager.streams.getMessage(stream, next).catch(() => null)) && place() === before;
    }
  }
}

/** Ends quietly on an error, since the caller opens a new consumer whatever ended this one. */
async function* inBatches(messages: ConsumerMessages, most: number): AsyncGenerator<JsMsg[]> {
  const iterator = messages[Symbol.asyncIterator]();
  const next = (): Promise<JsMsg | undefined> =>
    iterator.next().then(
      ({ value }) => value ?? undefined,
      () => undefined,
    );
  const NOT_YET = Symbol();
  for (let coming = next(), first; (first = await coming);) {
    const batch = [first];
    const turnIsOver = new Promise<typeof NOT_YET>((resolve) => setImmediate(resolve, NOT_YET));
    for (coming = next(); batch.length < most; coming = next()) {
      const message = await Promise.race([coming, turnIsOver]);
      if (message === NOT_YET || !message) break;
      batch.push(message);
    }
    yield batch;
  }
}
