import { readlinkSync } from 'node:fs';
import { hostname } from 'node:os';
import { nuid } from '@nats-io/transport-node';
import { Presence } from '../../proto/generated/tapline/v1/cluster.ts';
import { codeOf } from '../model/errors.ts';
import { Bell, keepTrying, sleep } from '../service/waiting.ts';
import { type Bus, FORMAT_VERSION, isConflict, LEASE_MS } from './bus.ts';
import { readStream } from './read-stream.ts';
import { BUCKETS } from './subjects.ts';

const RENEW_MS = 1000;

const PID_SPACE = ((): string => {
  try {
    return `${hostname()} ${readlinkSync('/proc/self/ns/pid')}`;
  } catch {
    return hostname();
  }
})();

/** On the same machine, a process's death is known at once, long before its lease lapses. */
function hasDied({ pidSpace, pid }: Presence): boolean {
  try {
    if (pidSpace === PID_SPACE) process.kill(pid, 0);
    return false;
  } catch (error) {
    return codeOf(error) === 'ESRCH';
  }
}

/** Keeps an entry in the presence bucket. Only one process at a time can hold a kind and id. */
export class Lease {
  readonly id: string;
  private readonly identity: Presence;
  private readonly stopping = new AbortController();
  private renewing: Promise<void> = Promise.resolve();
  private revision = 0;

  /** `details` is asked at each renewal. */
  constructor(
    private readonly bus: Bus,
    kind: string,
    private readonly details: () => Partial<Presence> = () => ({}),
    id = nuid.next(),
  ) {
    this.id = id;
    this.identity = Presence.create({
      version: FORMAT_VERSION,
      kind,
      id,
      host: hostname(),
      pid: process.pid,
      pidSpace: PID_SPACE,
      startedUs: Date.now() * 1000,
    });
  }

  /** Returns the living holder if there is one. Otherwise it holds the lease until `release` or `onLost`. */
  async take(onLost: (holder: Presence) => void = () => {}): Promise<Presence | undefined> {
    const holder = await this.renew();
    if (!holder) this.renewing = this.keepRenewing(onLost);
    return holder;
  }

  /** Like `take`, but waits for a bus that is away. */
  takeOnceReachable(signal: AbortSignal, onLost?: (holder: Presence) => void): Promise<Presence | undefined> {
    return keepTrying('take a lease', signal, () => this.take(onLost));
  }

  async release(): Promise<void> {
    this.stopping.abort();
    if (!this.bus.isConnected()) return;
    await this.renewing;
    if (this.revision > 0) await this.bus.presence.delete(this.key, { previousSeq: this.revision }).catch(() => {});
  }

  private get key(): string {
    return `${this.identity.kind}.${this.id}`;
  }

  private async keepRenewing(onLost: (holder: Presence) => void): Promise<void> {
    const { signal } = this.stopping;
    for (await sleep(RENEW_MS, signal); !signal.aborted; await sleep(RENEW_MS, signal)) {
      const holder = await this.renew().catch(() => undefined);
      if (holder) return onLost(holder);
    }
  }

  private async renew(): Promise<Presence | undefined> {
    const { presence } = this.bus;
    const value = Presence.encode({ ...this.identity, ...this.details() }).finish();
    for (let expected = this.revision; ;) {
      try {
        this.revision = await presence.put(this.key, value, { previousSeq: expected });
        return undefined;
      } catch (error) {
        if (!isConflict(error)) throw error;
      }
      const entry = await presence.get(this.key);
      const holder = entry?.operation === 'PUT' ? Presence.decode(entry.value) : undefined;
      const isOwn = holder?.pid === process.pid && holder.startedUs === this.identity.startedUs;
      if (holder && !isOwn && !hasDied(holder)) return holder;
      expected = entry?.revision ?? 0;
    }
  }
}

/** Who is running, as far as this process has heard. */
export class Roster {
  /** Rings when someone joins or leaves. A lease that lapses makes no sound. */
  readonly changed = new Bell();
  private readonly entries = new Map<string, { presence: Presence; heardAt: number }>();

  /** Follows the bucket until the signal aborts; with `kind`, only that part of it. */
  static async open(bus: Bus, signal: AbortSignal, kind = '*'): Promise<Roster> {
    const roster = new Roster();
    const [stream, subject] = [`KV_${BUCKETS.presence}`, `$KV.${BUCKETS.presence}.${kind}.*`];
    let isLoaded = !(await bus.manager.streams.getMessage(stream, { last_by_subj: subject }));
    void (async (): Promise<void> => {
      for await (const messages of readStream(bus, { stream, subject, after: 0, window: 256, signal })) {
        isLoaded ||= messages.some(({ info }) => info.pending === 0);
        for (const { subject, data } of messages) roster.hear(subject, data);
      }
    })();
    await roster.changed.until(() => isLoaded, RENEW_MS);
    return roster;
  }

  /** The living, newest first. */
  list(kind?: string): Presence[] {
    for (const [key, { presence, heardAt }] of this.entries) {
      const isWanted = kind === undefined || presence.kind === kind;
      if (performance.now() - heardAt > LEASE_MS || (isWanted && hasDied(presence))) this.entries.delete(key);
    }
    const all = [...this.entries.values()].map(({ presence }) => presence);
    return all
      .filter((presence) => kind === undefined || presence.kind === kind)
      .sort((a, b) => b.startedUs - a.startedUs);
  }

  private hear(key: string, data: Uint8Array): void {
    const isRenewal = this.entries.has(key) && data.length > 0;
    if (data.length === 0) this.entries.delete(key);
    else this.entries.set(key, { presence: Presence.decode(data), heardAt: performance.now() });
    if (!isRenewal) this.changed.ring();
  }
}
