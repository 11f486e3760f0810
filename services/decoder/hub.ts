import type { JsMsg } from '@nats-io/jetstream';
import { type Bus, lastSequence } from '../../lib/bus/bus.ts';
import { readStream } from '../../lib/bus/read-stream.ts';
import { namesIn, streamOf } from '../../lib/bus/subjects.ts';
import { childOf, keepTrying, sleep } from '../../lib/service/waiting.ts';
import type { Delivery, Message } from './protocol.ts';

/** What may wait for one job. One that has more reads by itself until it has caught up. */
const TAP = { messages: 64, bytes: 4 << 20 };
const WINDOWS = { own: 32, shared: 256 };
/** Jobs come and go in bursts, and the shared consumer is made anew once for each. */
const SETTLING_MS = 100;

/** The messages that wait for one job. */
class Tap {
  isOverrun = false;
  private messages: Message[] = [];
  private bytes = 0;
  private wake: (() => void) | undefined;

  constructor(private readonly signal: AbortSignal) {
    signal.addEventListener('abort', () => this.wake?.());
  }

  add(message: Message): void {
    this.isOverrun ||= this.messages.push(message) > TAP.messages || (this.bytes += message.data.length) > TAP.bytes;
    if (this.isOverrun) this.messages = [];
    this.wake?.();
  }

  /** Empty once it is overrun or the signal aborts. */
  async take(): Promise<Message[]> {
    if (this.messages.length === 0 && !this.isOverrun && !this.signal.aborted)
      await new Promise<void>((wake) => (this.wake = wake));
    this.bytes = 0;
    return this.isOverrun || this.signal.aborted ? [] : this.messages.splice(0);
  }
}

function toMessage({ seq, subject, data, info }: JsMsg): Message {
  // A copy, since handing a view to a thread would copy the whole of the buffer behind it.
  return { seq, subject, data: new Uint8Array(data), storedUs: Math.round(info.timestampNanos / 1000) };
}

/** Reads one stream for all of a worker's jobs that keep up. A consumer for each would cost the server twice as much. */
export class Hub {
  private readonly taps = new Map<string, Set<Tap>>();
  private readonly stream: string;
  /** The devices that the shared consumer reads. */
  private covered = new Set<string>();
  private position = Infinity;
  private reading = new AbortController();
  private renewal: Promise<void> | undefined;

  constructor(
    private readonly bus: Bus,
    readonly subjectOf: (device?: string) => string,
    private readonly signal: AbortSignal,
  ) {
    this.stream = streamOf(subjectOf());
  }

  /** A device's messages after a place, in order and each once, until the signal aborts. */
  async *read(device: string, after: number, signal: AbortSignal): AsyncGenerator<Delivery> {
    const { bus, stream } = this;
    const subject = this.subjectOf(device);
    while (!signal.aborted) {
      const tapping = childOf(signal);
      try {
        const tap = await this.attach(device, tapping.signal);
        // The tap has all that is later than this, so only the rest must be read apart.
        const end = (await keepTrying('find the end of a stream', signal, () => bus.recall(subject)))?.seq ?? 0;
        for await (const batch of end > after
          ? readStream(bus, { stream, subject, after, window: WINDOWS.own, signal })
          : []) {
          const { seq, info } = batch.at(-1)!;
          yield { messages: batch.map(toMessage), backlog: info.pending };
          if ((after = seq) >= end && (!tap.isOverrun || info.pending === 0)) break;
        }
        for (let taken; (taken = await tap.take()).length > 0;) {
          const messages = taken.filter(({ seq }) => seq > after);
          after = messages.at(-1)?.seq ?? after;
          if (messages.length > 0) yield { messages, backlog: 0 };
        }
      } finally {
        tapping.abort();
      }
    }
  }

  private async attach(device: string, signal: AbortSignal): Promise<Tap> {
    const tap = new Tap(signal);
    const taps = this.taps.get(device) ?? new Set();
    if (signal.aborted) return tap;
    this.taps.set(device, taps.add(tap));
    signal.addEventListener('abort', () => {
      if (taps.delete(tap) && taps.size === 0 && this.taps.delete(device)) void this.renewSoon();
    });
    while (!this.covered.has(device) && !signal.aborted && !this.signal.aborted) await this.renewSoon();
    return tap;
  }

  private renewSoon(): Promise<void> {
    return (this.renewal ??= sleep(SETTLING_MS).then(() => this.renew().finally(() => (this.renewal = undefined))));
  }

  private async renew(): Promise<void> {
    const { bus, stream, signal } = this;
    if (this.taps.size === this.covered.size && [...this.taps.keys()].every((device) => this.covered.has(device)))
      return;
    if (this.covered.size === 0)
      this.position = (await keepTrying('find the end of a stream', signal, () => lastSequence(bus, stream))) ?? 0;
    this.reading.abort();
    [this.covered, this.reading] = [new Set(this.taps.keys()), childOf(signal)];
    if (this.covered.size > 0) void this.share(this.reading.signal);
  }

  private async share(signal: AbortSignal): Promise<void> {
    const subject = Array.from(this.covered, (device) => this.subjectOf(device));
    for await (const batch of readStream(this.bus, {
      stream: this.stream,
      subject,
      after: this.position,
      window: WINDOWS.shared,
      signal,
    })) {
      if (signal.aborted) return;
      for (const each of batch) {
        const message = toMessage(each);
        for (const tap of this.taps.get(namesIn(message.subject).device) ?? []) tap.add(message);
        this.position = message.seq;
      }
    }
  }
}
