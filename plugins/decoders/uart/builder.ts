import { bitsOf, type Settings, type Wires } from '../../../lib/sdk/wires.ts';

export interface UartFormat {
  baudrate: number;
  dataBits?: number;
  parity?: 'none' | 'odd' | 'even' | 'zero' | 'one' | 'ignore';
  stopBits?: number;
  isMsbFirst?: boolean;
  isInverted?: boolean;
  /** Inverts the data and parity bits, but not the start and stop bits. */
  isDataInverted?: boolean;
}

export class UartBuilder {
  readonly bitWidth: number;

  constructor(
    private readonly wires: Wires,
    private readonly channel: number,
    private readonly format: UartFormat,
  ) {
    this.bitWidth = wires.sampleRate / format.baudrate;
  }

  /** How many bit times one word takes. */
  get frameBits(): number {
    const { dataBits = 8, parity = 'none', stopBits = 1 } = this.format;
    return 1 + dataBits + (parity === 'none' ? 0 : 1) + stopBits;
  }

  /** Holds a level, 1 being idle, for a number of bit times. */
  hold(level: number, bits: number): void {
    this.wires.hold(this.channel, this.format.isInverted ? 1 - level : level, bits * this.bitWidth);
  }

  word(value: number): void {
    const { dataBits = 8, parity = 'none', stopBits = 1, isMsbFirst, isDataInverted } = this.format;
    const data = isMsbFirst ? bitsOf(value, dataBits) : bitsOf(value, dataBits).reverse();
    const ones = data.filter(Boolean).length;
    const parityBits = { none: [], odd: [1 - (ones % 2)], even: [ones % 2], zero: [0], one: [1], ignore: [1] }[parity];
    this.hold(0, 1);
    for (const level of [...data, ...parityBits]) this.hold(isDataInverted ? 1 - level : level, 1);
    this.hold(1, stopBits);
  }
}

/**
 * Sends on the lines that a decoder's settings name: 0 is RX and 1 is TX. The other line idles meanwhile.
 * With only one line connected, it carries both directions.
 */
export function uartLink(wires: Wires, setting: Settings): (line: 0 | 1, words: readonly number[]) => void {
  const parities = ['none', 'odd', 'even', 'zero', 'one', 'ignore'] as const;
  const builders = ['rx', 'tx']
    .filter((id) => setting(id) !== undefined)
    .map(
      (id) =>
        new UartBuilder(wires, setting(id), {
          baudrate: Number(setting('baudrate')) || 115_200,
          dataBits: setting('data_bits'),
          parity: parities[setting('parity')],
          stopBits: setting('stop_bits') / 2 || 1,
          isMsbFirst: setting('bit_order') === 1,
          isInverted: Boolean(setting(`invert_${id}`)),
        }),
    );
  return (line, words) => {
    const sender = builders[line] ?? builders[0];
    for (const builder of builders) {
      builder.hold(1, 5 * builder.frameBits);
      if (builder === sender) for (const word of words) builder.word(word);
      else builder.hold(1, words.length * builder.frameBits);
    }
  };
}
