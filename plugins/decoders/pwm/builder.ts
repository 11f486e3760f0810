import type { Wires } from '../../../lib/sdk/wires.ts';

export class PwmBuilder {
  constructor(
    private readonly wires: Wires,
    private readonly channel: number,
    private readonly activeLevel = 1,
  ) {}

  pause(samples: number): void {
    this.wires.hold(this.channel, 1 - this.activeLevel, samples);
  }

  /** `duty` is a fraction from 0 to 1. */
  cycle(duty: number, samples: number): void {
    this.wires.hold(this.channel, this.activeLevel, duty * samples);
    this.pause((1 - duty) * samples);
  }
}
