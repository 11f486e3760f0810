import { MAILBOX_NUMBERS, Op } from '../protocol.ts';
import { box, host, shared, toChannel, toSample } from './link.ts';

interface Transition {
  sample_index: number;
  value: number;
}

// A channel's state is spread over lists, since these calls are the hottest and QuickJS indexes faster than it finds
// a property. Each channel has a window of transitions at hand, and places are counted from its start.
const perChannel = <Value>(value: Value): Value[] => Array.from({ length: 64 }, () => value);
const windows = perChannel<ArrayLike<number>>([]);
/** The number of the window's first transition, and its level. */
const firsts = perChannel(0);
const parities = perChannel(0);
/** The place after the cursor. */
const ahead = perChannel(0);
/** Below this place, a step forward needs nothing but the window. `CLOSED` sends the next call the long way. */
const limits = perChannel(0);
const CLOSED = -Infinity;
/** How often the script has read past the end since the cursor last moved. */
const overshoots = perChannel(0);
/** Whether the last move was `trs_get_before`. */
const hasSought = perChannel(false);

/** The furthest sample that the script has read. */
export let position = 0;

export function reach(sample: number): void {
  if (sample > position) position = sample;
}

const cursorOf = (channel: number): number => firsts[channel] + ahead[channel] - 1;

function place(channel: number, cursor: number, isSeek: boolean): void {
  ahead[channel] = cursor + 1 - firsts[channel];
  limits[channel] = CLOSED;
  hasSought[channel] = isSeek;
}

/** Brings transition `index` to hand, waiting for it if need be. False past the end, which the mailbox then describes. */
function fetch(channel: number, index: number): boolean {
  if (index >= firsts[channel] && index < firsts[channel] + windows[channel].length) return true;
  box[0] = Op.Window;
  box[1] = channel;
  box[2] = index;
  host();
  const count = box[1];
  if (count === 0) return false;
  const cursor = cursorOf(channel);
  firsts[channel] = toSample(box[2]);
  parities[channel] = (box[2] + box[3]) & 1;
  // Small integers stay integers in QuickJS, which is much faster than doubles.
  windows[channel] = new (box[4] ? Int32Array : Float64Array)(shared, 8 * MAILBOX_NUMBERS, count).slice();
  overshoots[channel] = 0;
  place(channel, cursor, hasSought[channel]);
  return true;
}

function moveTo(channel: number, index: number): Transition {
  if (!fetch(channel, index)) {
    // Loops that wait for a level end because it flips; loops that wait for a position, because it grows.
    const beyond = overshoots[channel]++;
    return { sample_index: box[2] + beyond, value: (box[3] + beyond) & 1 };
  }
  place(channel, index - 1, false);
  limits[channel] = windows[channel].length;
  overshoots[channel] = 0;
  return getNext(channel);
}

function getNext(channel: number): Transition {
  const at = ahead[channel];
  if (!(at < limits[channel])) return moveTo(toChannel(channel), cursorOf(toChannel(channel)) + 1);
  ahead[channel] = at + 1;
  const sample = windows[channel][at];
  if (sample > position) position = sample;
  return { sample_index: sample, value: (at + parities[channel]) & 1 };
}

export const transitions = {
  trs_reset: (channel: number) => place(toChannel(channel), -1, false),

  trs_get_previous(given: number): Transition {
    const channel = toChannel(given);
    // Scripts that seek, step back and step forward expect to stand one transition before the one they sought.
    const index = cursorOf(channel) - (hasSought[channel] ? 2 : 1);
    return moveTo(channel, index > 0 ? index : 0);
  },

  trs_get_before(given: number, before: number): Transition {
    const channel = toChannel(given);
    const sample = toSample(before);
    box[0] = Op.Seek;
    box[1] = channel;
    box[2] = sample;
    host();
    place(channel, toSample(box[1]), true);
    overshoots[channel] = 0;
    reach(box[4]);
    return { sample_index: toSample(box[2]), value: box[3] | 0 };
  },

  get_available_samples(): number {
    box[0] = Op.Available;
    box[1] = position;
    host();
    return box[1];
  },

  trs_get_next: getNext,

  trs_is_not_last: (channel: number): boolean =>
    ahead[channel] < limits[channel] || fetch(toChannel(channel), cursorOf(toChannel(channel)) + 1),
};
