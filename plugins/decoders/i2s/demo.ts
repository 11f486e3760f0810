import type { Demo } from '../../../lib/sdk/wires.ts';
import { I2sBuilder } from './builder.ts';

/** Two tones, a fifth apart, as 16-bit audio at 8 kHz. */
export const demo: Demo = (wires, setting) => {
  const samplesPerBit = Math.max(2, wires.sampleRate / (8000 * 32));
  const bus = new I2sBuilder(wires, [setting('sck'), setting('ws'), setting('sd')], 16, samplesPerBit);
  const tone = (seconds: number, hertz: number): number => Math.round(20_000 * Math.sin(2 * Math.PI * hertz * seconds));
  return (seconds) => bus.frame(tone(seconds, 440), tone(seconds, 660));
};
