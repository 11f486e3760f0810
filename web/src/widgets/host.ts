import type { SearchAnswer, SettingInfo } from '../../../lib/model/api.ts';
import { type Cell, DEVICE_VARIABLE } from '../../../lib/model/dashboard.ts';
import { messageOf } from '../../../lib/model/errors.ts';
import type { Packet } from '../../../lib/model/records.ts';
import { formatTime, parseTime } from '../../../lib/model/time.ts';
import type { Item, Palette, Reads } from '../../../lib/sdk/widget.d.ts';
import { groupOf } from '../../../lib/widgets/runtime/inputs.ts';
import type { Get } from '../data/gateway.ts';
import { repeat } from '../data/repeat.ts';
import { Store } from '../data/store.ts';
import type { Feed, KeptChannel } from './kept-channel.ts';
import { MAX_ITEMS } from './limits.ts';
import type { ChannelUpdate, Declaration, Status, Update } from './protocol.ts';
import type { WidgetThread } from './thread.ts';

const PAUSE_MS = { status: 500, items: 700, hidden: 1000 };
const REFUSAL_SHOWN_MS = 5000;

/** What a widget needs from the page around it. */
export interface Surroundings {
  get: Get;
  /** `frozen` is there while the dashboard is. */
  feeds: { live: Feed; frozen?: Feed };
  device: string;
  palette: Palette;
  refreshHz: number;
  settings(): ReadonlyMap<string, SettingInfo> | undefined;
  writeSetting(path: string, value: unknown): Promise<unknown>;
}

export interface HostState extends Partial<Status> {
  declaration?: Declaration;
  /** Its thread has ended. */
  hasStopped?: boolean;
  /** Something that it asked for cannot be had. */
  notice?: string;
}

/** Feeds one placed widget. It sends an update only when the last was taken, so a slow widget gets fewer, larger ones. */
export class WidgetHost {
  readonly state = new Store<HostState>({});
  private readonly stopping = new AbortController();
  private readonly sent = new WeakMap<KeptChannel, { revision: number; keepsBefore: number }>();
  private readonly notices: Partial<Record<'channels' | 'items' | 'refusal', string>> = {};
  private cells: Cell[] = [];
  private reads: Reads[] = [];
  private items: Item[][] = [];
  private last = { extras: [] as unknown[], summary: '' };
  private screen = { width: 0, height: 0, isVisible: false };

  constructor(
    readonly thread: WidgetThread,
    private around: Surroundings,
  ) {
    thread.onWrite = ({ cell, index, value }) =>
      void this.around
        .writeSetting(this.resolve(this.reads[cell]?.settings?.[index] ?? ''), value)
        .catch((error) => this.refuse(error));
  }

  async start(url: string, canvas: HTMLCanvasElement): Promise<void> {
    const { thread, stopping } = this;
    try {
      const declaration = await thread.call('load', url);
      await thread.call('attach', canvas.transferControlToOffscreen());
      this.state.set({ declaration });
    } catch (error) {
      return this.fail(error);
    }
    this.configure(this.cells, this.around, true);
    const keep = (task: () => Promise<unknown>, pauseMs: () => number): unknown =>
      repeat(() => task().catch((error) => this.fail(error)), pauseMs, stopping.signal);
    keep(
      () => this.update(),
      () => (this.screen.isVisible ? 1000 / this.around.refreshHz : PAUSE_MS.hidden),
    );
    keep(
      () => this.loadItems(),
      () => PAUSE_MS.items,
    );
    keep(
      () => this.askStatus(),
      () => PAUSE_MS.status,
    );
  }

  configure(cells: Cell[], around: Surroundings, isFirst = false): void {
    const hasChanged =
      isFirst || around.device !== this.around.device || JSON.stringify(cells) !== JSON.stringify(this.cells);
    [this.cells, this.around] = [cells, around];
    if (!this.state.value.declaration) return;
    this.show({});
    const resolved = cells.map(({ inputs, properties }) => ({
      properties,
      inputs: Object.fromEntries(
        Object.entries(inputs).map(([slot, keys]) => [slot, keys.map((key) => this.resolve(key))]),
      ),
    }));
    if (hasChanged)
      this.thread.call('setCells', resolved).then(
        (reads) => (this.reads = reads),
        (error) => this.refuse(error),
      );
  }

  show(screen: Partial<WidgetHost['screen']>): void {
    const { palette, refreshHz } = this.around;
    this.screen = { ...this.screen, ...screen };
    if (this.state.value.declaration)
      this.thread.call('setScreen', { ...this.screen, density: devicePixelRatio, palette, refreshHz }).catch(() => {});
  }

  /** Shows a failure for a while. */
  refuse(error: unknown): void {
    const text = (this.notices.refusal = messageOf(error));
    setTimeout(() => this.notices.refusal === text && delete this.notices.refusal, REFUSAL_SHOWN_MS);
  }

  stop(): void {
    this.stopping.abort();
    this.thread.end();
  }

  private get feed(): Feed {
    const { live, frozen = live } = this.around.feeds;
    return this.state.value.declaration!.supportsFreeze ? frozen : live;
  }

  private resolve(path: string): string {
    return path.replaceAll(DEVICE_VARIABLE, this.around.device);
  }

  private fail(error: unknown): void {
    if (this.stopping.signal.aborted) return;
    this.stop();
    this.state.set({ declaration: this.state.value.declaration, failure: messageOf(error), hasStopped: true });
  }

  private async askStatus(): Promise<void> {
    const status = await this.thread.call('status');
    this.state.set({
      declaration: this.state.value.declaration,
      ...status,
      notice: Object.values(this.notices).find(Boolean),
    });
  }

  private async update(): Promise<void> {
    const { feed, reads, last } = this;
    const wantsHistory = Boolean(this.state.value.declaration!.wantsHistory);
    const wanted = this.cells.flatMap(({ inputs }) => Object.values(inputs).flat()).map((key) => this.resolve(key));
    const groups = [...new Set(wanted.map(groupOf))].map((key) => feed.group(key, wantsHistory));
    this.notices.channels = groups.find(({ problem }) => problem)?.problem;
    const kept = groups
      .flatMap(({ channels }) => channels)
      .filter(({ info: { key } }) => wanted.includes(key) || wanted.includes(groupOf(key)));
    const update: Update = { keys: kept.map(({ info }) => info.key), time: feed.time(), channels: [] };
    const summary = JSON.stringify([update.keys, update.time]);
    update.channels = kept.flatMap((channel) => this.changeOf(channel, wantsHistory, summary !== last.summary));
    const extras = reads.map(({ settings = [] }, cell) => ({
      settings: settings.map((path) => this.around.settings()?.get(this.resolve(path))),
      items: this.items[cell],
    }));
    const parts = extras.flatMap(({ settings, items }) => [...settings, items]);
    if (parts.length !== last.extras.length || parts.some((part, index) => part !== last.extras[index]))
      update.extras = extras.map((each) => ({ ...each, items: each.items ?? [] }));
    this.last = { extras: parts, summary };
    if (update.channels.length > 0 || update.extras || summary !== last.summary)
      await this.thread.call('update', update);
  }

  private changeOf(channel: KeptChannel, wantsHistory: boolean, isWhole: boolean): ChannelUpdate[] {
    const { info, current, history, revision } = channel;
    const { revision: had, keepsBefore = -Infinity } = (!isWhole && this.sent.get(channel)) || {};
    if (had === revision) return [];
    // The last sample may still grow, so it is sent again.
    this.sent.set(channel, { revision, keepsBefore: (history.at(-2)?.time ?? -Infinity) + 1 });
    return [
      {
        ...info,
        current,
        keepsBefore,
        history: wantsHistory ? history.slice(history.findLastIndex(({ time }) => time < keepsBefore) + 1) : [],
      },
    ];
  }

  private async loadItems(): Promise<void> {
    const { endUs } = this.feed.time();
    const load = async ({ items: wanted }: Reads): Promise<Item[]> => {
      const [device, decoder] = this.resolve(wanted!.source).split('/');
      if (!device) throw new Error('Choose a device for the dashboard.');
      const query = {
        decoder,
        kind: wanted!.kind,
        text: wanted!.text || undefined,
        to: endUs === undefined ? 'now' : formatTime(endUs),
        newest_first: true,
        limit: MAX_ITEMS,
      };
      const { records } = await this.around.get<SearchAnswer>(
        `devices/${encodeURIComponent(device)}/search`,
        query,
        this.stopping.signal,
      );
      return records.reverse().map((record) => ({ ...(record as Packet), time: parseTime(record.time) }));
    };
    if (!this.screen.isVisible || !this.reads.some(({ items }) => items)) return;
    try {
      this.items = await Promise.all(this.reads.map((reads) => (reads.items ? load(reads) : [])));
      delete this.notices.items;
    } catch (error) {
      [this.items, this.notices.items] = [[], messageOf(error)];
    }
  }
}
