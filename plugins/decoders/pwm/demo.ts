import type { Demo } from '../../../lib/sdk/wires.ts';
import { drift } from '../common/drift.ts';
import { PwmBuilder } from './builder.ts';

/** A fan's drive signal, one cycle at a time. */
export const demo: Demo = (wires, setting) => {
  const line = new PwmBuilder(wires, setting('data'), 1 - setting('polarity'));
  return (seconds) => line.cycle(drift(seconds, 0.55, 0.3, 60), Math.max(100, wires.sampleRate / 1000));
};
