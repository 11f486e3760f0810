import type { Demo } from '../../../lib/sdk/wires.ts';
import { drift, occasionally } from '../common/drift.ts';
import { uartLink } from '../uart/builder.ts';
import { modbusFrame } from './builder.ts';

/** A power meter whose first input register holds tenths of a volt. */
export const demo: Demo = (wires, setting) => {
  const send = uartLink(wires, setting);
  const isFaulty = occasionally();
  return (seconds) => {
    const decivolts = Math.round(drift(seconds, 2300, 35, 90));
    send(1, modbusFrame(1, 4, [0, 0, 0, 1]));
    const answer = modbusFrame(1, 4, [2, decivolts >> 8, decivolts & 0xff]);
    if (isFaulty()) answer[3] ^= 0x10;
    send(0, answer);
  };
};
