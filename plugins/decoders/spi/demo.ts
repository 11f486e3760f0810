import type { Demo } from '../../../lib/sdk/wires.ts';
import { drift, occasionally } from '../common/drift.ts';
import { SpiBuilder } from './builder.ts';

/** A 12-bit ADC that is asked for its first input. */
export const demo: Demo = (wires, setting) => {
  const bus = new SpiBuilder(wires, {
    clk: setting('clk'),
    cs: setting('cs'),
    data: [setting('mosi'), setting('miso')],
    cpol: setting('cpol'),
    cpha: setting('cpha'),
    wordSize: setting('wordsize'),
    isLsbFirst: setting('bitorder') === 1,
    isCsActiveHigh: setting('cs_polarity') === 1,
    clockHz: Math.min(1e6, wires.sampleRate / 8),
  });
  const isFaulty = occasionally();
  return (seconds) => {
    const reading = isFaulty() ? 0xfff : Math.round(drift(seconds, 2048, 1500, 30));
    bus.transfer([0x06, 0, 0], [0, reading >> 8, reading & 0xff]);
  };
};
