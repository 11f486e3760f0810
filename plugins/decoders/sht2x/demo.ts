import type { Demo } from '../../../lib/sdk/wires.ts';
import { drift, occasionally } from '../common/drift.ts';
import { I2cBuilder } from '../i2c/builder.ts';
import { measureSht2x } from './builder.ts';

/** A cold store. */
export const demo: Demo = (wires, setting) => {
  const bus = new I2cBuilder(wires, [setting('scl'), setting('sda')]);
  const isFaulty = occasionally();
  return (seconds) => {
    measureSht2x(bus, 'temperature', drift(seconds, 4, 1.2, 240), isFaulty());
    measureSht2x(bus, 'humidity', drift(seconds, 78, 5, 150));
  };
};
