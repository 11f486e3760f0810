import { bitsOf, type Wires } from '../../../lib/sdk/wires.ts';

export class DhtBuilder {
  constructor(
    private readonly wires: Wires,
    private readonly channel: number,
    private readonly isDht11 = false,
  ) {}

  /** The host's request and the sensor's answer. */
  measure(temperature: number, humidity: number, isCorrupt = false): void {
    const [degrees, percent] = [Math.abs(temperature), humidity].map((value) => Math.round(10 * value));
    const sign = temperature < 0 && degrees > 0 ? 0x80 : 0;
    const bytes = this.isDht11
      ? [Math.floor(percent / 10), percent % 10, Math.floor(degrees / 10), (degrees % 10) | sign]
      : [percent >> 8, percent & 0xff, (degrees >> 8) | sign, degrees & 0xff];
    bytes.push(bytes.reduce((sum, byte) => sum + byte, isCorrupt ? 1 : 0));
    this.pulse(0, 1000);
    this.pulse(this.isDht11 ? 18_000 : 1000, 30);
    this.pulse(80, 80);
    for (const bit of bytes.flatMap((byte) => bitsOf(byte, 8))) this.pulse(50, bit ? 70 : 26);
    this.pulse(50, 1000);
  }

  private pulse(lowMicroseconds: number, highMicroseconds: number): void {
    this.wires.hold(this.channel, 0, (lowMicroseconds * this.wires.sampleRate) / 1e6);
    this.wires.hold(this.channel, 1, (highMicroseconds * this.wires.sampleRate) / 1e6);
  }
}
