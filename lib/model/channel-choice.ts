import type { Channel } from './block.ts';
import { listOf, UsageError } from './errors.ts';
import type { ChannelField, Options } from './form.ts';
import { optionOf } from './form-values.ts';

/** Finds a channel by name, else by index, else by name in any case. */
export function findChannel(channels: readonly Channel[], text: string): Channel | undefined {
  const wanted = text.trim();
  const named = channels.filter(({ name }) => name === wanted);
  if (named.length > 1) {
    const indexes = named.map(({ index }) => index).join(', ');
    throw new UsageError(`several channels are named "${wanted}". Give one by its index: ${indexes}.`);
  }
  return (
    named[0] ??
    channels.find(({ index }) => /^#?\d+$/.test(wanted) && index === Number(wanted.replace('#', ''))) ??
    channels.find(({ name }) => name.toLowerCase() === wanted.toLowerCase())
  );
}

function describeChannels(channels: readonly Channel[]): string {
  return listOf(channels.map(({ index, name }) => (name === String(index) ? name : `${name} (${index})`)));
}

/**
 * Gives each role a channel: the user's choice, else the one named like the role, else what the field prescribes.
 * A role that goes without one maps to undefined.
 */
export function chooseChannels(
  fields: readonly ChannelField[],
  options: Options,
  channels: readonly Channel[],
): Map<string, number | undefined> {
  const chosen = new Map<string, number | undefined>();
  const unused = (): Channel[] => channels.filter(({ index }) => ![...chosen.values()].includes(index));
  const fill = (pick: (field: ChannelField) => Channel | undefined): void => {
    for (const field of fields) {
      const channel = chosen.has(field.id) ? undefined : pick(field);
      if (channel) chosen.set(field.id, channel.index);
    }
  };

  for (const field of fields) {
    const text = optionOf(options, field.id);
    if (text !== undefined) chosen.set(field.id, explicitChannel(field, text, channels));
  }
  const userChoseNone = chosen.size === 0;
  fill((field) => unused().find(({ name }) => roleNames(field).includes(name.toLowerCase())));
  if (userChoseNone) {
    fill((field) => unused().find(({ name }) => [field.id, ...(field.aliases ?? [])].includes(lettersOf(name))));
    if (channels.length === 1 && chosen.size === 0) fill(() => unused()[0]);
  }
  fill((field) => unused().find(({ index }) => index === field.default));
  fill((field) => (field.otherwise === 'next-unused' ? (unused()[0] ?? channels[0]) : undefined));

  const missing = fields.find(({ id, otherwise }) => !chosen.has(id) && otherwise !== 'none');
  if (missing) throw noChannelFor([missing.id], channels);
  return chosen;
}

export function noChannelFor(roles: readonly string[], channels: readonly Channel[]): UsageError {
  return new UsageError(
    `no channel is named ${roles.join(' or ')}. Add :${roles[0]}=CHANNEL, choosing from: ${describeChannels(channels)}.`,
  );
}

function explicitChannel(field: ChannelField, text: string, channels: readonly Channel[]): number | undefined {
  const channel = findChannel(channels, text);
  if (channel) return channel.index;
  if (field.otherwise === 'none' && /^(none|)$/i.test(text)) return undefined;
  throw new UsageError(`there is no channel "${text}" for ${field.id}. Choose from: ${describeChannels(channels)}.`);
}

/** Scripts write the role SDA as `ch_sda`, `sda_ch` or in the name that they offer for the channel. */
function roleNames({ id, rename = id }: ChannelField): string[] {
  return [id, id.replace(/^(g_)?ch(annel)?_|_ch(annel)?$/i, ''), rename].map((name) => name.toLowerCase());
}

function lettersOf(name: string): string {
  return name.toLowerCase().replace(/[^a-z\d]/g, '');
}
