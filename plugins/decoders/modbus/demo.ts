import type { Demo } from '../../../lib/sdk/wires.ts';
import { drift } from '../common/drift.ts';
import { uartLink } from '../uart/builder.ts';
import { modbusFrame } from './builder.ts';

/** A power meter whose first input register holds tenths of a volt. */
export const demo: Demo = (wires, setting) => {
  const send = uartLink(wires, setting);
  return (seconds) => {
    const decivolts = Math.round(drift(seconds, 2300, 35, 90));
    send(1, modbusFrame(1, 4, [0, 0, 0, 1]));
    send(0, modbusFrame(1, 4, [2, decivolts >> 8, decivolts & 0xff]));
  };
};
