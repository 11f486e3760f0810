import type { Demo } from '../../../lib/sdk/wires.ts';
import { drift } from '../common/drift.ts';
import { I2cBuilder } from './builder.ts';

const LM75 = 0x48;

/** A temperature sensor whose register 0 holds 1/256 °C. */
export const demo: Demo = (wires, setting) => {
  const bus = new I2cBuilder(wires, [setting('scl'), setting('sda')]);
  return (seconds) => {
    const raw = Math.round(drift(seconds, 41, 3) * 8) << 5;
    bus.transfer(LM75, [0], [raw >> 8, raw & 0xff]);
  };
};
