import type { Demo } from '../../../lib/sdk/wires.ts';
import { drift, occasionally } from '../common/drift.ts';
import { I2cBuilder } from './builder.ts';

const LM75 = 0x48;

/** A temperature sensor whose register 0 holds 1/256 °C. */
export const demo: Demo = (wires, setting) => {
  const bus = new I2cBuilder(wires, [setting('scl'), setting('sda')]);
  const isFaulty = occasionally();
  return (seconds) => {
    const raw = Math.round(drift(seconds, 41, 3) * 8) << 5;
    if (isFaulty()) {
      bus.start();
      bus.byte(LM75 << 1, false);
      bus.stop();
    }
    bus.transfer(LM75, [0], [raw >> 8, raw & 0xff]);
  };
};
