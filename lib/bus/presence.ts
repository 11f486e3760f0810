import { readFileSync, readlinkSync } from 'node:fs';
import { hostname, networkInterfaces } from 'node:os';
import { headers, nuid } from '@nats-io/transport-node';
import { Presence } from '../../proto/generated/tapline/v1/cluster.ts';
import { codeOf } from '../model/errors.ts';
import { condition, problemOfProcess } from '../service/condition.ts';
import { keepTrying, sleep } from '../service/waiting.ts';
import { isConflict } from './bus.ts';
import { decodeForeign, FORMAT_VERSION } from './format.ts';
import { presenceSubject } from './subjects.ts';
import type { Recall, Uplink } from './uplink.ts';

export const RENEW_MS = 1000;

/** A host's name is not enough: boards that were set up from one image all have the same. */
const PID_SPACE = ((): string => {
  try {
    return `${readFileSync('/proc/sys/kernel/random/boot_id', 'utf8').trim()} ${readlinkSync('/proc/self/ns/pid')}`;
  } catch {
    return [hostname(), ...new Set(Object.values(networkInterfaces()).map((all) => all?.[0].mac))].join(' ');
  }
})();

/** On the same machine, a process's death is known at once, long before its lease lapses. */
export function hasDied({ pidSpace, pid }: Presence): boolean {
  try {
    if (pidSpace === PID_SPACE) process.kill(pid, 0);
    return false;
  } catch (error) {
    return codeOf(error) === 'ESRCH';
  }
}

/** Undefined for a lease that was given up. Its kind and id are those of its subject, which credentials confine. */
export function readPresence(message: { subject: string; data: Uint8Array }): Presence | undefined {
  const presence = message.data.length > 0 ? decodeForeign('lease', Presence, message) : undefined;
  const [, , kind, id] = message.subject.split('.');
  return presence && { ...presence, kind, id };
}

/** Keeps an entry in the presence bucket. Only one process at a time can hold a kind and id. */
export class Lease {
  readonly id: string;
  private readonly subject: string;
  private readonly identity: Presence;
  private readonly stopping = new AbortController();
  private renewing: Promise<void> = Promise.resolve();
  private revision = 0;

  /** `details` is asked at each renewal. */
  constructor(
    private readonly link: Uplink & { recall: Recall },
    kind: string,
    private readonly details: () => Partial<Presence> = () => ({}),
    id = nuid.next(),
  ) {
    [this.id, this.subject] = [id, presenceSubject(kind, id)];
    this.identity = Presence.create({
      version: FORMAT_VERSION,
      host: hostname(),
      pid: process.pid,
      pidSpace: PID_SPACE,
      startedUs: Date.now() * 1000,
      restarts: condition.restarts,
    });
  }

  /**
   * Returns the living holder if there is one. Otherwise it holds the lease until `release` or `onLost`.
   * It waits for a bus that is away.
   */
  async take(signal: AbortSignal, onLost: (holder: Presence) => void = () => {}): Promise<Presence | undefined> {
    const holder = await keepTrying('take a lease', signal, () => this.renew());
    if (!holder && !signal.aborted) this.renewing = this.keepRenewing(onLost);
    return holder;
  }

  async release(): Promise<void> {
    this.stopping.abort();
    if (!this.link.isConnected()) return;
    await this.renewing;
    const deletion = headers();
    deletion.set('KV-Operation', 'DEL');
    const options = { headers: deletion, expect: { lastSubjectSequence: this.revision } };
    if (this.revision > 0) await this.link.streams.publish(this.subject, undefined, options).catch(() => {});
  }

  private async keepRenewing(onLost: (holder: Presence) => void): Promise<void> {
    const { signal } = this.stopping;
    for (await sleep(RENEW_MS, signal); !signal.aborted; await sleep(RENEW_MS, signal)) {
      const holder = await this.renew().catch(() => undefined);
      if (holder) return onLost(holder);
    }
  }

  private async renew(): Promise<Presence | undefined> {
    const { link, subject } = this;
    const own = { monitor: condition.monitor, problem: problemOfProcess() };
    const value = Presence.encode({ ...this.identity, ...own, ...this.details() }).finish();
    for (let expected = this.revision; ;) {
      try {
        this.revision = (await link.streams.publish(subject, value, { expect: { lastSubjectSequence: expected } })).seq;
        return undefined;
      } catch (error) {
        if (!isConflict(error)) throw error;
      }
      // Most often the entry has lapsed, and then nobody need be asked.
      if (expected > 0 && expected === this.revision) {
        expected = this.revision = 0;
        continue;
      }
      const entry = await link.recall(subject);
      const holder = entry && readPresence({ subject, data: entry.data });
      const isOwn = holder?.pid === process.pid && holder.startedUs === this.identity.startedUs;
      if (holder && !isOwn && !hasDied(holder)) return holder;
      expected = entry?.seq ?? 0;
    }
  }
}
