/** Where a signal builder writes. Each channel has its own position; builders keep theirs aligned. */
export interface Wires {
  readonly sampleRate: number;
  /** Holds a level for a number of samples, which may be fractional. */
  hold(channel: number, level: number, samples: number): void;
}

/** A decoder's settings, by field id, as `gui_get_value` gives them. */
export type Settings = (id: string) => number;

/**
 * Believable traffic for a decoder. Each call of the result adds one transaction, and ends with the lines idle.
 * `seconds` is the time of day that drifting values follow.
 */
export type Demo = (wires: Wires, setting: Settings) => (seconds: number) => void;

/** Holds one level on each of several channels. An undefined channel is not connected. */
export function holdAll(
  wires: Wires,
  channels: readonly (number | undefined)[],
  levels: readonly number[],
  samples: number,
): void {
  for (let line = 0; line < channels.length; line++) {
    const channel = channels[line];
    if (channel !== undefined) wires.hold(channel, levels[line], samples);
  }
}

/** The low `count` bits of a value, most significant first. */
export function bitsOf(value: number | bigint, count: number): number[] {
  const bits: number[] = [];
  for (let bit = count - 1; bit >= 0; bit--) {
    bits.push(typeof value === 'bigint' ? Number((value >> BigInt(bit)) & 1n) : Math.floor(value / 2 ** bit) & 1);
  }
  return bits;
}
