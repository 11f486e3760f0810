import type { Demo } from '../../../lib/sdk/wires.ts';
import { drift, occasionally } from '../common/drift.ts';
import { I2cBuilder } from '../i2c/builder.ts';
import { measureSht3x } from './builder.ts';

/** A climate chamber. */
export const demo: Demo = (wires, setting) => {
  const bus = new I2cBuilder(wires, [setting('scl'), setting('sda')]);
  const address = setting('address') === 2 ? 0x45 : 0x44;
  const isFaulty = occasionally();
  return (seconds) =>
    measureSht3x(bus, {
      temperature: drift(seconds, 24, 2.5),
      humidity: drift(seconds, 42, 6, 190),
      address,
      isCorrupt: isFaulty(),
    });
};
