import type { Demo } from '../../../lib/sdk/wires.ts';
import { drift, occasionally } from '../common/drift.ts';
import { DhtBuilder } from './builder.ts';

/** A greenhouse. */
export const demo: Demo = (wires, setting) => {
  const sensor = new DhtBuilder(wires, setting('sda'), setting('device') === 1);
  const isFaulty = occasionally();
  return (seconds) => sensor.measure(drift(seconds, 27, 4, 400), drift(seconds, 64, 12, 310), isFaulty());
};
