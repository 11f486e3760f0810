import type { SyncRequest, SyncResult } from '../sync-decode.ts';
import { Op } from '../protocol.ts';
import { ask, box, floor, host, toChannel, toSample } from './link.ts';
import { reach } from './transitions.ts';

const samplers: { position: number; step: number }[] = [];

function levelAt(channel: number, position: number): number {
  box[0] = Op.Level;
  box[1] = channel;
  box[2] = toSample(position);
  host();
  reach(box[2]);
  return box[1] | 0;
}

function syncDecode(
  clock: number,
  data: number[],
  start: number,
  polarity = 1,
  isMsbFirst: unknown = true,
  bits = 8,
  interleave: unknown = false,
  skip = 0,
  end = -1,
): SyncResult {
  const request: SyncRequest = {
    clock: toChannel(clock),
    data: Array.from(data, toChannel),
    start: toSample(start),
    end: end >= 0 ? toSample(end) : null,
    polarity: Number(polarity),
    isMsbFirst: Boolean(Number(isMsbFirst)),
    bits: toSample(bits),
    interleave: Boolean(Number(interleave)),
    skip: toSample(skip),
  };
  const result = ask<SyncResult>(Op.SyncDecode, [request]);
  reach(result.end_sample);
  return result;
}

export const sampling = {
  bit_sampler_init(channel: number, start: number, step: number): void {
    samplers[toChannel(channel)] = { position: Number(start), step: Number(step) };
  },

  bit_sampler_next(given: number): number {
    const channel = toChannel(given);
    const sampler = (samplers[channel] ??= { position: 0, step: 1 });
    const level = levelAt(channel, sampler.position);
    sampler.position += sampler.step;
    return level;
  },

  bit_sampler_get_word(channel: number, start: number, step: number, isMsbFirst: unknown, bits = 8): number {
    let word = 0;
    for (let bit = 0; bit < floor(bits); bit++) {
      const level = levelAt(toChannel(channel), Number(start) + bit * step);
      word = isMsbFirst ? 2 * word + level : word + level * 2 ** bit;
    }
    return word;
  },

  sync_decode: syncDecode,

  /** The word across the data channels at the next clock edge, the first channel being its lowest bit. */
  get_parallel_word(clock: number, data: number[], start: number, polarity = 1): SyncResult {
    return syncDecode(clock, data, start, polarity, true, data.length, true);
  },
};
