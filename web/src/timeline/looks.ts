import type { ChannelLook, Looks, SeriesInfo } from '../../../lib/model/api.ts';
import type { Palette } from '../../../lib/sdk/widget.d.ts';

export type Styled = Pick<SeriesInfo, 'decoder' | 'title' | 'unit' | 'size' | 'vac'> & { color?: string };

const DEFAULT_SIZE = 2;

export const channelKey = ({ decoder, title }: Pick<Styled, 'decoder' | 'title'>): string => `${decoder}/${title}`;

/** What the user chose, else what the decoder says, else a colour that stays the same wherever the channel is shown. */
export function lookOf(channel: Styled, looks: Looks | undefined, palette: Palette): Required<ChannelLook> {
  const hash = [...channel.decoder].reduce((sum, letter) => sum + letter.charCodeAt(0), channel.vac);
  const color = channel.color || palette.series[Math.abs(hash) % palette.series.length];
  return {
    color,
    size: channel.size ?? DEFAULT_SIZE,
    unit: channel.unit,
    hidden: false,
    ...looks?.channels?.[channelKey(channel)],
  };
}
