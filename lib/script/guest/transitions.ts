import { MAILBOX_NUMBERS, Op } from '../protocol.ts';
import { box, host, progress, shared, toChannel, toSample } from './link.ts';

interface Transition {
  sample_index: number;
  value: number;
}

/** A cursor over one channel, with the transitions from `first` up to `end` at hand. */
interface Track {
  channel: number;
  cursor: number;
  first: number;
  end: number;
  samples: Int32Array | Float64Array;
  /** The level of transition k is `(k + parity) & 1`. */
  parity: number;
  /** How often the script has read past the end since the cursor last moved. */
  overshoot: number;
  /** The cursor's value right after `trs_get_before`, or NaN. */
  soughtTo: number;
}

const tracks: Record<string, Track> = Object.create(null);

function openTrack(given: number): Track {
  const channel = toChannel(given);
  const samples = new Int32Array(0);
  return (tracks[channel] ??= {
    channel,
    cursor: -1,
    first: 0,
    end: 0,
    samples,
    parity: 0,
    overshoot: 0,
    soughtTo: NaN,
  });
}

/** Brings transition `index` to hand, waiting for it if need be. False past the end, which the mailbox then describes. */
function fetch(track: Track, index: number): boolean {
  box[0] = Op.Window;
  box[1] = track.channel;
  box[2] = index;
  host();
  const count = box[1];
  if (count === 0) return false;
  track.first = toSample(box[2]);
  track.end = track.first + (count | 0);
  track.parity = box[3] | 0;
  // Small integers stay integers in QuickJS, which is much faster than doubles.
  track.samples = (
    box[4] ? new Int32Array(shared, 8 * MAILBOX_NUMBERS, count) : new Float64Array(shared, 8 * MAILBOX_NUMBERS, count)
  ).slice();
  track.overshoot = 0;
  return true;
}

function moveTo(track: Track, index: number): Transition {
  if ((index < track.first || index >= track.end) && !fetch(track, index)) {
    // Loops that wait for a level end because it flips; loops that wait for a position, because it grows.
    const beyond = track.overshoot++;
    return { sample_index: box[2] + beyond, value: (box[3] + beyond) & 1 };
  }
  const sample = track.samples[index - track.first];
  track.cursor = index;
  track.overshoot = 0;
  track.soughtTo = NaN;
  if (sample > progress.position) progress.position = sample;
  return { sample_index: sample, value: (index + track.parity) & 1 };
}

export const transitions = {
  trs_reset(channel: number): void {
    const track = tracks[channel] ?? openTrack(channel);
    track.cursor = -1;
    track.soughtTo = NaN;
  },

  trs_is_not_last(channel: number): boolean {
    const track = tracks[channel] ?? openTrack(channel);
    // `end` is never beyond what exists, so nothing need be fetched to know this.
    return track.cursor + 1 < track.end || fetch(track, track.cursor + 1);
  },

  trs_get_next(channel: number): Transition {
    const track = tracks[channel] ?? openTrack(channel);
    return moveTo(track, track.cursor + 1);
  },

  trs_get_previous(channel: number): Transition {
    const track = tracks[channel] ?? openTrack(channel);
    // Scripts that seek, step back and step forward expect to stand one transition before the one they sought.
    const index = track.cursor - (track.cursor === track.soughtTo ? 2 : 1);
    return moveTo(track, index > 0 ? index : 0);
  },

  trs_get_before(channel: number, before: number): Transition {
    const track = tracks[channel] ?? openTrack(channel);
    const sample = toSample(before);
    box[0] = Op.Seek;
    box[1] = track.channel;
    box[2] = sample;
    host();
    track.cursor = track.soughtTo = toSample(box[1]);
    track.overshoot = 0;
    if (box[4] > progress.position) progress.position = box[4];
    return { sample_index: toSample(box[2]), value: box[3] | 0 };
  },

  get_available_samples(): number {
    box[0] = Op.Available;
    box[1] = progress.position;
    host();
    return box[1];
  },
};
