import type { Presence } from '../../proto/generated/tapline/v1/cluster.ts';
import { Bell, keepTrying } from '../service/waiting.ts';
import type { Bus } from './bus.ts';
import { LEASE_MS } from './layout.ts';
import { hasDied, readPresence, RENEW_MS } from './presence.ts';
import { readStream } from './read-stream.ts';
import { presenceSubject, streamOf } from './subjects.ts';

const SWEEP_MS = 250;

/** Who is running, as far as this process has heard. */
export class Roster {
  /** Rings when someone joins or leaves. */
  readonly changed = new Bell();
  private readonly entries = new Map<string, { presence: Presence; silentMs: number }>();

  /** Follows the bucket until the signal aborts; with `kind`, only that part of it. */
  static async open(bus: Bus, signal: AbortSignal, kind?: string): Promise<Roster> {
    const roster = new Roster();
    const subject = presenceSubject(kind);
    let isLoaded = !(await keepTrying('see who is running', signal, () => bus.recall(subject)));
    void (async (): Promise<void> => {
      for await (const messages of readStream(bus, { stream: streamOf(subject), subject, after: 0, signal })) {
        isLoaded ||= messages.some(({ info }) => info.pending === 0);
        for (const message of messages) roster.hear(message.subject, readPresence(message));
      }
    })();
    // Silence counts only while this process listens. After its own freeze or an outage, the others are not to blame.
    const sweeping = setInterval(() => roster.sweep(bus.isConnected() ? SWEEP_MS : 0), SWEEP_MS).unref();
    signal.addEventListener('abort', () => clearInterval(sweeping));
    await roster.changed.until(() => isLoaded, RENEW_MS);
    return roster;
  }

  /** The living, newest first. */
  list(kind?: string): Presence[] {
    return Array.from(this.entries.values(), ({ presence }) => presence)
      .filter((presence) => (kind === undefined || presence.kind === kind) && !hasDied(presence))
      .sort((a, b) => b.startedUs - a.startedUs);
  }

  private sweep(elapsedMs: number): void {
    for (const [key, entry] of this.entries) {
      const isGone = entry.presence.kind !== 'device' && hasDied(entry.presence);
      if ((entry.silentMs += elapsedMs) > LEASE_MS || isGone) this.hear(key, undefined);
    }
  }

  private hear(key: string, presence: Presence | undefined): void {
    const isRenewal = presence && this.entries.has(key);
    if (presence) this.entries.set(key, { presence, silentMs: 0 });
    else this.entries.delete(key);
    if (!isRenewal) this.changed.ring();
  }
}
