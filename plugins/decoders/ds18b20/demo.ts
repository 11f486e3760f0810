import type { Demo } from '../../../lib/sdk/wires.ts';
import { drift, occasionally } from '../common/drift.ts';
import { OneWireBuilder } from '../onewire/builder.ts';
import { readDs18b20, romOf } from './builder.ts';

/** The flow and return pipes of a boiler. */
export const demo: Demo = (wires, setting) => {
  const bus = new OneWireBuilder(wires, setting('owr'));
  const isFaulty = occasionally();
  return (seconds) => {
    bus.reset();
    bus.bytes([0xcc, 0x44]);
    readDs18b20(bus, romOf(0x1a2b3c), drift(seconds, 61, 6, 170), isFaulty());
    readDs18b20(bus, romOf(0x4d5e6f), drift(seconds - 20, 47, 4, 170));
  };
};
