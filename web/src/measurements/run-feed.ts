import type { RunInfo } from '../../../lib/model/measurements.ts';
import { parseTime } from '../../../lib/model/time.ts';
import type { Palette } from '../../../lib/sdk/widget.d.ts';
import { type Feed, KeptChannel } from '../widgets/kept-channel.ts';

/** No device can have this name. */
export const RUN_GROUP = '(run)/data';
const SHORTEST_US = 1e6;

/** A run's own data, over all of its time. Any other channel comes from `others`. */
export class RunFeed implements Feed {
  private channels = new Map<string, KeptChannel>();
  private run?: RunInfo;
  private endUs?: number;

  constructor(private readonly others: Feed) {}

  take(run: RunInfo | undefined, { series }: Palette): void {
    if (run?.id !== this.run?.id) this.channels = new Map();
    const shown = run?.display?.channels ?? [];
    [this.run, this.endUs] = [run, shown.length > 0 ? Math.max(...shown.map(({ time_us }) => time_us)) : undefined];
    for (const [index, { title, unit, color, axes, values, rows, time_us, history }] of shown.entries()) {
      const old = this.channels.get(title);
      const info = {
        ...{ key: `${RUN_GROUP}/${title}`, name: title, unit, axes, color: color ?? series[index % series.length] },
        shape: (['scalar', 'vector', 'matrix'] as const)[axes.length],
        typical: old?.info.typical ?? { min: Infinity, max: -Infinity },
      };
      const channel = Object.assign(old ?? new KeptChannel(info, SHORTEST_US), { info });
      this.channels.set(title, channel);
      if (time_us === channel.current.time) continue;
      channel.add(time_us, values, rows);
      if (history.length === 0) continue;
      channel.history = history.map(([time, , mean, min, max]) => ({
        time,
        values: [mean],
        min,
        max,
        isAfterGap: false,
      }));
      info.typical = {
        min: Math.min(...history.map((each) => each[3])),
        max: Math.max(...history.map((each) => each[4])),
      };
    }
  }

  time(): ReturnType<Feed['time']> {
    const { run, endUs } = this;
    if (!run || endUs === undefined) return this.others.time();
    return { spanUs: Math.max(SHORTEST_US, endUs - parseTime(run.started)), endUs, aheadUs: 0, isFrozen: false };
  }

  group(key: string, wantsHistory: boolean): ReturnType<Feed['group']> {
    return key === RUN_GROUP ? { channels: [...this.channels.values()] } : this.others.group(key, wantsHistory);
  }
}
