import { bitsOf, holdAll, type Wires } from '../../../lib/sdk/wires.ts';

export class I2sBuilder {
  constructor(
    private readonly wires: Wires,
    private readonly channels: [sck: number, ws: number, sd: number],
    private readonly wordBits: number,
    private readonly samplesPerBit: number,
  ) {}

  /** Sends one word for each side. Negative values go as two's complement. */
  frame(left: number, right: number): void {
    for (const [side, value] of [left, right].entries()) {
      for (const [index, bit] of bitsOf(value, this.wordBits).entries()) {
        const select = index === this.wordBits - 1 ? 1 - side : side;
        for (const clock of [0, 1]) holdAll(this.wires, this.channels, [clock, select, bit], this.samplesPerBit / 2);
      }
    }
  }
}
