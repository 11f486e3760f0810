import { bitsOf, holdAll, type Wires } from '../../../lib/sdk/wires.ts';

export interface SpiFormat {
  clk: number;
  cs?: number;
  /** MOSI and MISO, then IO2 and IO3 of a quad bus. */
  data: (number | undefined)[];
  cpol?: number;
  cpha?: number;
  wordSize?: number;
  isLsbFirst?: boolean;
  isCsActiveHigh?: boolean;
  clockHz?: number;
}

export class SpiBuilder {
  private readonly halfPeriod: number;
  private isSelected = false;
  private data = [0, 0, 0, 0];

  constructor(
    private readonly wires: Wires,
    private readonly format: SpiFormat,
  ) {
    this.halfPeriod = Math.max(1, wires.sampleRate / (format.clockHz ?? 1e6) / 2);
  }

  pause(samples = 4 * this.halfPeriod, clock = this.format.cpol ?? 0): void {
    const { clk, cs, data, isCsActiveHigh = false } = this.format;
    const csLevel = this.isSelected === isCsActiveHigh ? 1 : 0;
    holdAll(this.wires, [clk, cs, ...data], [clock, csLevel, ...this.data], samples);
  }

  select(isSelected: boolean): void {
    this.pause(this.halfPeriod);
    this.isSelected = isSelected;
    this.pause(this.halfPeriod);
  }

  /** One clock cycle, with these levels on the data lines. */
  cycle(levels: readonly number[]): void {
    const { cpol = 0, cpha = 0 } = this.format;
    this.data = this.data.map((held, line) => levels[line] ?? held);
    this.pause(this.halfPeriod, cpol ^ cpha);
    this.pause(this.halfPeriod, 1 ^ cpol ^ cpha);
  }

  word(mosi: number | bigint, miso: number | bigint): void {
    const { wordSize = 8, isLsbFirst } = this.format;
    const [out, back] = [mosi, miso].map((value) =>
      isLsbFirst ? bitsOf(value, wordSize).reverse() : bitsOf(value, wordSize),
    );
    for (let bit = 0; bit < wordSize; bit++) this.cycle([out[bit], back[bit]]);
  }

  transfer(mosi: readonly (number | bigint)[], miso: readonly (number | bigint)[]): void {
    this.pause();
    this.select(true);
    for (const [index, value] of mosi.entries()) this.word(value, miso[index] ?? 0);
    this.select(false);
  }
}
