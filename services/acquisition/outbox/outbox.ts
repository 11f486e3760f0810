import { hash } from 'node:crypto';
import { messageOf } from '../../../lib/model/errors.ts';
import { log } from '../../../lib/service/log.ts';
import { counter } from '../../../lib/service/metrics.ts';
import { Bell, endOfTurn, keepTrying } from '../../../lib/service/waiting.ts';
import type { DeviceLink } from '../link.ts';
import type { Spool } from './spool.ts';

/** Messages wait in memory only while the bus keeps up, so a healthy host never writes to its disk. */
const MEMORY_BYTES = 8 << 20;
const MEMORY_MS = 500;

const sentBytes = counter('sent_bytes', 'Bytes of samples and readings put on the bus');

export interface Destination {
  subject: string;
  /** Tells a message from every other. */
  identify(message: Uint8Array): string;
}

/** The id is stored with every message, and an idle device's are tiny. */
const shortened = (id: string): string => hash('sha1', id, 'base64url').slice(0, 14);

/** Gets a device's messages onto the bus, once and in order, through an outage and a restart. */
export class Outbox {
  /** The place in the stream of the last message that was delivered. */
  lastSequence = 0;
  private readonly memory: { message: Uint8Array; addedAt: number }[] = [];
  private readonly changed = new Bell();
  private memoryBytes = 0;
  private isFlowing = false;
  private isFull = false;

  /** With no spool, its source must wait for `room`. */
  constructor(
    private readonly destination: Destination,
    readonly spool?: Spool,
  ) {}

  get isEmpty(): boolean {
    return this.memory.length === 0 && (this.spool?.isEmpty ?? true);
  }

  /** False if there is no room. Once full it stays so until half is free, so that an overload makes one gap, not many. */
  add(message: Uint8Array, isEssential = false): boolean {
    const { spool, memory } = this;
    if (spool)
      this.isFull = this.isFull
        ? spool.bytes > spool.limit / 2
        : spool.bytes + this.memoryBytes + message.length > spool.limit;
    if (!isEssential && (this.isFull || (spool && this.memoryBytes > 2 * MEMORY_BYTES))) return (this.spill(), false);
    memory.push({ message, addedAt: performance.now() });
    this.memoryBytes += message.length;
    if (
      !this.isFlowing ||
      !spool?.isEmpty ||
      this.memoryBytes > MEMORY_BYTES ||
      performance.now() - memory[0].addedAt > MEMORY_MS
    )
      this.spill();
    this.changed.ring();
    return true;
  }

  async room(signal: AbortSignal): Promise<void> {
    const isCrowded = (): boolean =>
      this.memoryBytes > MEMORY_BYTES / 4 || (this.spool !== undefined && this.spool.bytes > this.spool.limit / 4);
    while (isCrowded() && !signal.aborted) await this.changed.wait(signal);
  }

  async emptied(signal: AbortSignal): Promise<void> {
    while (!this.isEmpty && !signal.aborted) await this.changed.wait(signal);
  }

  /** Moves what is in memory to the disk. What the disk does not take stays in memory, behind the spool. */
  spill(): void {
    try {
      while (this.spool && this.memory.length > 0) {
        this.spool.append(this.memory[0].message);
        this.memoryBytes -= this.memory.shift()!.message.length;
      }
    } catch (error) {
      log('error', messageOf(error));
    }
  }

  async deliver(bus: DeviceLink, signal: AbortSignal): Promise<void> {
    const { subject, identify } = this.destination;
    const interrupt = (): void => {
      this.isFlowing = false;
      this.spill();
    };
    bus.events.on('disconnect', interrupt);
    await keepTrying(`publish on ${subject}`, signal, async () => {
      try {
        await this.skipDelivered(bus);
        while (!signal.aborted) {
          await endOfTurn();
          this.isFlowing = bus.isConnected();
          const message = this.oldest()[0];
          if (!message) await this.changed.wait(signal);
          else {
            this.lastSequence = (
              await bus.streams.publish(subject, message, { msgID: shortened(identify(message)) })
            ).seq;
            sentBytes.inc(message.length);
            this.drop(1);
          }
        }
      } finally {
        interrupt();
      }
    });
    bus.events.off('disconnect', interrupt);
  }

  /** An acknowledgement may have been lost, longer ago than JetStream remembers ids. The bus itself knows. */
  private async skipDelivered(bus: DeviceLink): Promise<void> {
    const { subject, identify } = this.destination;
    const last = this.isEmpty ? null : await bus.recall(subject);
    const id = last && identify(last.data);
    const count = last ? this.oldest().findIndex((message) => identify(message) === id) + 1 : 0;
    if (count === 0) return;
    this.lastSequence = last!.seq;
    this.drop(count);
  }

  private oldest(): readonly Uint8Array[] {
    const spooled = this.spool?.oldest() ?? [];
    return spooled.length > 0 ? spooled : this.memory.slice(0, 1).map(({ message }) => message);
  }

  /** The message may have moved to the disk while it was on its way; it is the oldest either way. */
  private drop(count: number): void {
    if (this.spool?.oldest().length) this.spool.drop(count);
    else this.memoryBytes -= this.memory.shift()!.message.length;
    this.changed.ring();
  }
}
