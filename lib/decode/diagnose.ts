import type { Block } from '../model/block.ts';
import { EdgeWalker } from '../model/edges.ts';
import { listOf } from '../model/errors.ts';
import { fieldsOf } from '../model/form.ts';
import { measureBaud, pulsesOf } from './baud.ts';
import type { Setup } from './configure.ts';

const SAMPLED_EDGES = 2000;

export interface ChannelActivity {
  edges: number;
  /** The first of them. */
  sample: number[];
}

/** Counts the edges of each channel, by index, until all of the `wanted` ones have shown enough. */
export function surveyChannels(blocks: Iterable<Block>, wanted?: readonly number[]): ChannelActivity[] {
  const channels = Array.from({ length: 64 }, (): ChannelActivity => ({ edges: 0, sample: [] }));
  const walker = new EdgeWalker();
  for (const block of blocks) {
    walker.walk(block, (channel, sample) => {
      if (++channels[channel].edges <= SAMPLED_EDGES) channels[channel].sample.push(sample);
    });
    if (wanted?.every((channel) => channels[channel].edges >= SAMPLED_EDGES)) break;
  }
  return channels;
}

/** The likeliest reason why a decoder found nothing, or nothing but errors. */
export function diagnose({ form, values, format }: Setup, activity: readonly ChannelActivity[]): string {
  const fields = fieldsOf(form);
  const nameOf = (channel: number): string =>
    format.channels.find(({ index }) => index === channel)?.name ?? String(channel);
  const roles = fields.flatMap(({ kind, id }) => {
    const channel = values.get(id);
    return kind === 'channel' && typeof channel === 'number' ? [{ id, channel, ...activity[channel] }] : [];
  });
  const baud = fields.find(({ kind }) => kind === 'baud');
  const flat = roles.filter(({ edges }) => edges === 0);
  if (flat.length > 0 && (!baud || flat.length === roles.length)) {
    const active = format.channels.filter(({ index }) => activity[index].edges > 0).map(({ name }) => name);
    const which = flat.map(({ id, channel }) => `${id} (channel ${nameOf(channel)})`).join(' and ');
    return `${which} never ${flat.length > 1 ? 'change' : 'changes'}. Channels with edges: ${listOf(active)}.`;
  }

  const measured =
    baud &&
    format.sampleRate &&
    measureBaud(
      roles.flatMap(({ sample }) => pulsesOf(sample)),
      format.sampleRate,
    );
  const rate = Number(baud && values.get(baud.id));
  if (measured && Math.abs(measured.chosen / rate - 1) > 0.03) {
    return `The line seems to run at ${measured.chosen} baud, not ${rate}. Try ${baud.id}=${measured.chosen}.`;
  }
  if (measured) return 'The bit rate looks right. Check the polarity and the frame format.';
  const clock = roles.find(({ id }) => /(^|_)(scl|clk|sck)$/.test(id));
  const busiest = roles.reduce((most, role) => (role.edges > most.edges ? role : most), roles[0]);
  if (clock && busiest.edges > clock.edges)
    return `${busiest.id} has more edges than the clock, ${clock.id}. Are the two swapped?`;
  return 'Its channels do change. Check that they carry this protocol and device, and check the polarity.';
}
