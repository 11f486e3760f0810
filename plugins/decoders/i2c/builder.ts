import { bitsOf, holdAll, type Wires } from '../../../lib/sdk/wires.ts';

export class I2cBuilder {
  private readonly quarterBit: number;
  private levels = [1, 1];

  constructor(
    private readonly wires: Wires,
    private readonly channels: [scl: number, sda: number],
    clockHz = 100_000,
  ) {
    this.quarterBit = Math.max(1, wires.sampleRate / clockHz / 4);
  }

  /** Keeps both lines as they are. */
  pause(samples = 16 * this.quarterBit): void {
    holdAll(this.wires, this.channels, this.levels, samples);
  }

  /** A start, or inside a transfer a repeated start. */
  start(): void {
    if (this.levels[0] === 0) this.drive(0, 1);
    this.drive(1, 1);
    this.drive(1, 0, 2);
    this.drive(0, 0);
  }

  stop(): void {
    this.drive(0, 0);
    this.drive(1, 0, 2);
    this.drive(1, 1, 2);
  }

  bit(level: number): void {
    this.drive(0, level);
    this.drive(1, level, 2);
    this.drive(0, level);
  }

  byte(value: number, isAcknowledged = true): void {
    for (const level of [...bitsOf(value, 8), isAcknowledged ? 0 : 1]) this.bit(level);
  }

  /** A whole transaction: a write, a read, or both with a repeated start between them. */
  transfer(address: number, written: readonly number[], read: readonly number[] = []): void {
    this.pause();
    if (written.length > 0 || read.length === 0) {
      this.start();
      for (const value of [address << 1, ...written]) this.byte(value);
    }
    if (read.length > 0) {
      this.start();
      this.byte((address << 1) | 1);
      for (const [index, value] of read.entries()) this.byte(value, index < read.length - 1);
    }
    this.stop();
  }

  private drive(scl: number, sda: number, quarters = 1): void {
    this.levels = [scl, sda];
    this.pause(quarters * this.quarterBit);
  }
}
