import { bitsOf, type Wires } from '../../../lib/sdk/wires.ts';

export class OneWireBuilder {
  isOverdrive = false;

  constructor(
    private readonly wires: Wires,
    private readonly channel: number,
  ) {}

  /** A reset at standard speed ends overdrive. */
  reset(hasPresence = true, staysInOverdrive = false): void {
    this.isOverdrive &&= staysInOverdrive;
    this.hold(1, 100);
    this.hold(0, 500);
    this.hold(1, 30);
    this.hold(hasPresence ? 0 : 1, 120);
    this.hold(1, 350);
  }

  bit(level: number): void {
    const low = level ? 8 : 64;
    this.hold(0, low);
    this.hold(1, 80 - low);
  }

  bytes(values: readonly number[]): void {
    for (const value of values) for (const level of bitsOf(value, 8).reverse()) this.bit(level);
  }

  /** The answers and choices of a search that finds this ROM code, given family byte first. */
  search(rom: readonly number[]): void {
    for (const level of rom.flatMap((value) => bitsOf(value, 8).reverse())) {
      for (const slot of [level, 1 - level, level]) this.bit(slot);
    }
  }

  private hold(level: number, microseconds: number): void {
    this.wires.hold(this.channel, level, ((microseconds / (this.isOverdrive ? 8 : 1)) * this.wires.sampleRate) / 1e6);
  }
}
