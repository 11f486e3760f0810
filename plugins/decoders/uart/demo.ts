import type { Demo } from '../../../lib/sdk/wires.ts';
import { drift, occasionally } from '../common/drift.ts';
import { uartLink } from './builder.ts';

/** A device that answers a prompt with a line of readings. */
export const demo: Demo = (wires, setting) => {
  const send = uartLink(wires, setting);
  const codesOf = (text: string): number[] => [...text].map((character) => character.charCodeAt(0));
  const isFaulty = occasionally();
  return (seconds) => {
    send(1, codesOf('read\r\n'));
    if (isFaulty()) send(0, codesOf('error: sensor timeout\r\n'));
    send(
      0,
      codesOf(`vbat=${drift(seconds, 3.82, 0.12, 300).toFixed(3)} rssi=${Math.round(drift(seconds, -67, 9, 45))}\r\n`),
    );
  };
};
