import type { Demo } from '../../../lib/sdk/wires.ts';
import { oneWireCrc } from '../common/crc.ts';
import { occasionally } from '../common/drift.ts';
import { OneWireBuilder } from './builder.ts';

const READ_ROM = 0x33;
const KEY = [0x01, 0x5a, 0x3c, 0x17, 0x0b, 0x00, 0x00];

/** A reader that polls an iButton for its serial number. */
export const demo: Demo = (wires, setting) => {
  const bus = new OneWireBuilder(wires, setting('owr'));
  const isFaulty = occasionally();
  return () => {
    if (isFaulty()) bus.reset(false);
    bus.reset();
    bus.bytes([READ_ROM, ...KEY, oneWireCrc(KEY)]);
  };
};
