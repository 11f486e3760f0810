import { bitsOf, type Wires } from '../../../lib/sdk/wires.ts';

export interface CanFrame {
  id: number;
  data: readonly number[];
  extended?: boolean;
  remote?: boolean;
  fd?: boolean;
  /** Whether an FD frame sends its data at the fast rate. */
  switchesRate?: boolean;
  /** An FD frame as Bosch first specified it, with no stuff count. */
  nonIso?: boolean;
  unacknowledged?: boolean;
  /** Bits to flip in the CRC. */
  crcError?: number;
}

export const FD_LENGTHS = [0, 1, 2, 3, 4, 5, 6, 7, 8, 12, 16, 20, 24, 32, 48, 64];

export class CanBuilder {
  private readonly nominalWidth: number;
  private readonly fastWidth: number;

  constructor(
    private readonly wires: Wires,
    private readonly channel: number,
    nominalRate: number,
    fastRate = nominalRate,
    /** Where in a bit the nodes change rate. */
    private readonly samplePoint = 0.75,
  ) {
    this.nominalWidth = wires.sampleRate / nominalRate;
    this.fastWidth = wires.sampleRate / fastRate;
  }

  /** Holds a level for a number of nominal bit times. */
  hold(level: number, bits: number): void {
    this.wires.hold(this.channel, level, bits * this.nominalWidth);
  }

  /** Sends a frame and the pause after it. FD data is padded to the next length that FD has. */
  frame(frame: CanFrame): void {
    const { bits, brsAt } = encode(frame);
    const { nominalWidth, fastWidth, samplePoint } = this;
    const blend = (before: number, after: number): number => samplePoint * before + (1 - samplePoint) * after;
    for (const [index, level] of bits.entries()) {
      let width = index > brsAt ? fastWidth : nominalWidth;
      if (index === brsAt) width = blend(nominalWidth, fastWidth);
      if (index > brsAt && index === bits.length - 1) width = blend(fastWidth, nominalWidth);
      this.wires.hold(this.channel, level, width);
    }
    this.hold(frame.unacknowledged ? 1 : 0, 1);
    this.hold(1, 11);
  }
}

/** The bits from the start of frame to the CRC delimiter, and the place of the one at which the rate changes. */
function encode(frame: CanFrame): { bits: number[]; brsAt: number } {
  const { id, extended, remote, fd, switchesRate, nonIso, crcError = 0 } = frame;
  const dlc = FD_LENGTHS.findIndex((length) => length >= frame.data.length);
  const data = remote ? [] : Array.from({ length: FD_LENGTHS[dlc] }, (_, index) => frame.data[index] ?? 0);
  const rtr = remote ? 1 : 0;
  const arbitration = extended ? [...bitsOf(id >> 18, 11), 1, 1, ...bitsOf(id, 18), rtr] : [...bitsOf(id, 11), rtr, 0];
  const head = [0, ...arbitration, ...(fd ? [1, 0, switchesRate ? 1 : 0] : extended ? [0, 0] : [0])];
  const plain = [...head, ...(fd ? [0] : []), ...bitsOf(dlc, 4), ...data.flatMap((byte) => bitsOf(byte, 8))];
  if (!fd)
    return {
      bits: [...stuff([...plain, ...bitsOf(crcOf(plain, 15, 0x4599, 0) ^ crcError, 15)], true), 1],
      brsAt: Infinity,
    };

  const bits = stuff(plain, false);
  const count = (bits.length - plain.length) % 8;
  const gray = bitsOf(count ^ (count >> 1), 3);
  const stuffCount = nonIso ? [] : [...gray, gray.filter(Boolean).length % 2];
  const [width, polynomial] = data.length <= 16 ? [17, 0x1685b] : [21, 0x102899];
  const crc = crcOf([...bits, ...stuffCount], width, polynomial, nonIso ? 0 : 1 << (width - 1));
  for (const [index, bit] of [...stuffCount, ...bitsOf(crc ^ crcError, width)].entries()) {
    if (index % 4 === 0) bits.push(1 - bits[bits.length - 1]);
    bits.push(bit);
  }
  return { bits: [...bits, 1], brsAt: switchesRate ? stuff(head, false).length - 1 : Infinity };
}

function stuff(plain: readonly number[], stuffsAfterLast: boolean): number[] {
  const bits: number[] = [];
  let run = 0;
  for (const [index, bit] of plain.entries()) {
    run = bit === bits[bits.length - 1] ? run + 1 : 1;
    bits.push(bit);
    if (run === 5 && (stuffsAfterLast || index < plain.length - 1)) {
      bits.push(1 - bit);
      run = 1;
    }
  }
  return bits;
}

function crcOf(bits: readonly number[], width: number, polynomial: number, initial: number): number {
  const next = (crc: number, bit: number): number =>
    ((crc << 1) ^ ((crc >> (width - 1)) ^ bit ? polynomial : 0)) & ((1 << width) - 1);
  return bits.reduce(next, initial);
}
