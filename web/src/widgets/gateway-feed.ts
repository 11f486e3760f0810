import type { LiveMessage } from '../../../lib/model/api.ts';
import { messageOf } from '../../../lib/model/errors.ts';
import type { Palette } from '../../../lib/sdk/widget.d.ts';
import type { Get, Listen } from '../data/gateway.ts';
import { repeat } from '../data/repeat.ts';
import type { Feed } from './kept-channel.ts';
import { type ChannelSet, loadChannels } from './load-channels.ts';

const UNUSED_MS = 10_000;
/** History is a little behind, so the moments just before a freeze arrive after it. */
const SETTLING_MS = 15_000;
const PAUSE_MS = { failed: 3000, stale: 1000, polled: 2000, live: 300_000 };

interface Group {
  stopping: AbortController;
  wantsHistory: boolean;
  usedAt: number;
  set?: ChannelSet;
  problem?: string;
}

export interface FeedOptions {
  get: Get;
  /** Without it, history is asked again and again. */
  listen?: Listen;
  spanUs: number;
  /** Given, the feed is frozen there. */
  endUs?: number;
  palette: Palette;
}

/** Channels from history, kept current by a socket for each group in use. */
export class GatewayFeed implements Feed {
  private readonly groups = new Map<string, Group>();
  private readonly sweeping = setInterval(() => this.forget(UNUSED_MS), UNUSED_MS);
  private aheadUs = 0;

  constructor(private readonly options: FeedOptions) {}

  time(): ReturnType<Feed['time']> {
    const { spanUs, endUs } = this.options;
    return { spanUs, endUs, aheadUs: this.aheadUs, isFrozen: endUs !== undefined };
  }

  group(key: string, wantsHistory: boolean): ReturnType<Feed['group']> {
    let group = this.groups.get(key);
    if (!group || (wantsHistory && !group.wantsHistory)) {
      group?.stopping.abort();
      this.groups.set(key, (group = { ...group, stopping: new AbortController(), wantsHistory, usedAt: 0 }));
      this.keepLoading(key, group);
    }
    group.usedAt = performance.now();
    return { channels: [...(group.set?.all.values() ?? [])], problem: group.problem };
  }

  close(): void {
    clearInterval(this.sweeping);
    this.forget(-1);
  }

  private forget(unusedMs: number): void {
    for (const [key, { usedAt, stopping }] of this.groups)
      if (performance.now() - usedAt > unusedMs && this.groups.delete(key)) stopping.abort();
  }

  private keepLoading(key: string, group: Group): void {
    const { get, listen, spanUs, endUs, palette } = this.options;
    const [[device, decoder], { signal }] = [key.split('/'), group.stopping];
    let listening = new AbortController();
    signal.addEventListener('abort', () => listening.abort());

    const load = async (): Promise<void> => {
      const askedAt = Date.now();
      const set = await loadChannels(
        get,
        { device, decoder, spanUs, endUs, palette, wantsHistory: group.wantsHistory },
        signal,
      );
      [group.set, group.problem] = [set, undefined];
      if (endUs !== undefined || signal.aborted) return;
      // A clock that is off by less than this is not worth a jump of the charts.
      if (Math.abs(set.endUs - askedAt * 1000 - this.aheadUs) > 3e6) this.aheadUs = set.endUs - askedAt * 1000;
      listening.abort();
      listening = new AbortController();
      const query = (): Parameters<Get>[1] & object => ({
        decoder,
        kind: 'point,vector,matrix,gap',
        after: set.position,
      });
      listen?.<LiveMessage>(`devices/${device}/live`, query, listening.signal, ({ position, records }) => {
        set.position = position;
        for (const record of records) {
          if (record.kind === 'gap') for (const channel of set.all.values()) channel.isInterrupted = true;
          else if (
            (record.kind === 'point' || record.kind === 'vector' || record.kind === 'matrix') &&
            !set.add(record) &&
            !listening.signal.aborted
          ) {
            listening.abort();
            setTimeout(loadAgain, PAUSE_MS.stale);
          }
        }
      });
    };
    const isSettled = (): boolean => (endUs === undefined ? Boolean(listen) : Date.now() - endUs / 1000 > SETTLING_MS);
    const pauseMs = (): number => (group.problem ? PAUSE_MS.failed : isSettled() ? PAUSE_MS.live : PAUSE_MS.polled);
    const loadAgain = repeat(() => load().catch((error) => (group.problem = messageOf(error))), pauseMs, signal);
  }
}
