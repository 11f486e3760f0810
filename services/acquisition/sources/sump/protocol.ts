// The SUMP protocol of the Openbench Logic Sniffer and its many relatives.
import { UsageError } from '../../../../lib/model/errors.ts';
import { formatQuantity } from '../../../../lib/model/units.ts';

export const OPCODE = {
  reset: 0x00,
  arm: 0x01,
  id: 0x02,
  metadata: 0x04,
  divider: 0x80,
  counts: 0x81,
  flags: 0x82,
  delayCount: 0x83,
  readCount: 0x84,
  triggerMask: 0xc0,
  triggerValue: 0xc1,
  triggerStage: 0xc2,
};
export const KEY = { name: 0x01, channels: 0x20, memory: 0x21, topRate: 0x23, channelsShort: 0x40 };
export const BASE_RATE = 100e6;
/** Five, to flush a long command that is half received. */
export const RESET = Buffer.alloc(5, OPCODE.reset);
const NOISE_FILTER = 0x02;
const STARTS_CAPTURE = 0x08000000;
const SHORT_COUNTS_BYTES = 256 << 10;

export function dividerOf(sampleRate: number): number {
  const divider = BASE_RATE / sampleRate - 1;
  if (Number.isInteger(divider) && divider >= 0 && divider < 2 ** 24) return divider;
  throw new UsageError(
    `A SUMP analyzer cannot sample at ${formatQuantity(sampleRate, 'Hz', 9)}. Choose a rate that divides 100 MHz.`,
  );
}

function long(opcode: number, argument: number): Buffer {
  const command = Buffer.alloc(5, opcode);
  command.writeUInt32LE(argument, 1);
  return command;
}

/** Sets up an untriggered capture of the first `groups` groups of eight channels, and arms it. */
export function armCommands(sampleRate: number, samples: number, groups: number, memoryBytes: number): Buffer {
  const count = samples / 4 - 1;
  const counts =
    memoryBytes > SHORT_COUNTS_BYTES
      ? [long(OPCODE.delayCount, count), long(OPCODE.readCount, count)]
      : [long(OPCODE.counts, count * 0x10001)];
  const disabledGroups = (0b1111 << groups) & 0b1111;
  return Buffer.concat([
    RESET,
    ...[long(OPCODE.triggerMask, 0), long(OPCODE.triggerValue, 0), long(OPCODE.triggerStage, STARTS_CAPTURE)],
    ...[
      long(OPCODE.divider, dividerOf(sampleRate)),
      ...counts,
      long(OPCODE.flags, NOISE_FILTER | (disabledGroups << 2)),
    ],
    Buffer.of(OPCODE.arm),
  ]);
}

/** A key's range gives its type, so unknown ones are skipped. What is cut off is left out. */
export function parseMetadata(bytes: Buffer): Map<number, string | number> {
  const values = new Map<number, string | number>();
  for (let at = 0; bytes[at] > 0 && bytes[at] < 0x60;) {
    const key = bytes[at++];
    const end = key < 0x20 ? bytes.indexOf(0, at) + 1 : at + (key < 0x40 ? 4 : 1);
    if (end <= at || end > bytes.length) break;
    values.set(key, key < 0x20 ? bytes.toString('latin1', at, end - 1) : bytes.readUIntBE(at, end - at));
    at = end;
  }
  return values;
}

/** An upload has the newest sample first. */
export function inTimeOrder(upload: Uint8Array, unitSize: number): Uint8Array {
  const samples = new Uint8Array(upload.length);
  for (let at = 0; at < upload.length; at += unitSize)
    samples.set(upload.subarray(at, at + unitSize), upload.length - unitSize - at);
  return samples;
}
