import { FIRST_SLOT } from '../../model/dashboard.ts';
import type { ChannelInfo, Slot, Widget } from '../../sdk/widget.d.ts';

/** DEVICE/DECODER. A channel's title may itself hold a slash. */
export const groupOf = (key: string): string => key.split('/', 2).join('/');

/** The keys of the groups and channels that a slot takes. */
export function offeredTo(slot: Slot, channels: ChannelInfo[]): string[] {
  const groups = [...new Set(channels.map(({ key }) => groupOf(key)))];
  return groups.flatMap((group) => {
    const members = channels.filter(({ key }) => groupOf(key) === group);
    const accepted = members.filter((channel) => slot.accepts?.(channel) ?? true).map(({ key }) => key);
    return accepted.length > 0 && slot.acceptsGroup?.(members) ? [group, ...accepted] : accepted;
  });
}

/** Each slot's channels. Its rules hold here too, since a dashboard may have been written by hand. */
export function fillSlots<Each extends ChannelInfo>(
  widget: Widget,
  chosen: Record<string, string[]>,
  channels: Each[],
): Record<string, Each[]> {
  let room = widget.maxChannels;
  return Object.fromEntries(
    widget.slots.map((slot, index) => {
      const named = (chosen[slot.id] ?? (index === 0 ? chosen[FIRST_SLOT] : undefined) ?? []).flatMap((wanted) =>
        channels.filter(({ key }) => key === wanted || groupOf(key) === wanted),
      );
      const taken = [...new Set(named)]
        .filter((channel) => slot.accepts?.(channel) ?? true)
        .slice(0, Math.min(room, slot.max ?? room));
      room -= taken.length;
      return [slot.id, taken];
    }),
  );
}
