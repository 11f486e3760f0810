import type { Demo } from '../../../lib/sdk/wires.ts';
import { drift, occasionally } from '../common/drift.ts';
import { CanBuilder } from './builder.ts';

/** A motor controller: 0x101 holds its speed in quarters of an rpm, low byte first, and 0x102 its temperature. */
export const demo: Demo = (wires, setting) => {
  const bus = new CanBuilder(wires, setting('can_rx'), Number(setting('nominal_bitrate')) || 500_000);
  const isFaulty = occasionally();
  return (seconds) => {
    const speed = Math.round(4 * drift(seconds, 2400, 900, 40));
    bus.hold(1, 12);
    bus.frame({ id: 0x101, data: [speed & 0xff, speed >> 8] });
    bus.frame({ id: 0x102, data: [Math.round(drift(seconds, 68, 7, 200)), 0, 0, 0], crcError: isFaulty() ? 1 : 0 });
  };
};
