import type { ChannelLook, DeviceInfo } from '../../../lib/model/api.ts';
import type { Palette } from '../../../lib/sdk/widget.d.ts';
import { channelKey, lookOf, type Styled } from './looks.ts';
import type { Snapshot } from './snapshot.ts';

const HEIGHTS = { logic: 48, items: 30, perSize: 64, least: 30 };

export type RowContent =
  | { kind: 'logic'; channel: number }
  | { kind: 'items'; decoder: string }
  | { kind: 'vac'; channel: Styled; look: Required<ChannelLook> };

export type Row = RowContent & { key: string; title: string; color: string; top: number; height: number };

/** What has been seen of a device, so that rows stay where they are while the view moves. */
export class KnownRows {
  readonly vacs = new Map<string, Styled>();
  /** The logic channels on which each decoder has items. */
  readonly lanes = new Map<string, Set<number>>();

  learnVac({ decoder, vac, title, unit, color, size }: Styled): void {
    this.vacs.set(channelKey({ decoder, title }), { decoder, vac, title, unit, color, size });
  }

  learn({ series, items }: Snapshot): void {
    for (const each of series) if (!this.vacs.has(channelKey(each))) this.learnVac(each);
    for (const [{ record }] of items.values())
      this.lanes.set(record.decoder, new Set(this.lanes.get(record.decoder)).add(record.channel));
  }

  layOut({ channels, looks }: DeviceInfo, palette: Palette): Row[] {
    const rows: Row[] = [];
    const add = (content: RowContent, key: string, title: string, color: string, height: number): unknown =>
      rows.push({
        ...content,
        key,
        title,
        color,
        height,
        top: rows.length > 0 ? rows.at(-1)!.top + rows.at(-1)!.height : 0,
      });
    const lanes = [...this.lanes].sort(([a], [b]) => a.localeCompare(b));
    for (const { index, name } of channels) {
      const color = palette.series[index % palette.series.length];
      add({ kind: 'logic', channel: index }, String(index), looks.names?.[index] ?? name, color, HEIGHTS.logic);
      for (const [decoder, on] of lanes)
        if (on.has(index)) add({ kind: 'items', decoder }, `${decoder}/${index}`, decoder, color, HEIGHTS.items);
    }
    for (const [key, channel] of [...this.vacs].sort(
      ([, a], [, b]) => a.decoder.localeCompare(b.decoder) || a.vac - b.vac,
    )) {
      const look = lookOf(channel, looks, palette);
      if (!look.hidden)
        add(
          { kind: 'vac', channel, look },
          key,
          channel.title,
          look.color,
          Math.max(HEIGHTS.least, look.size * HEIGHTS.perSize),
        );
    }
    return rows;
  }
}
