import { TaplineError } from '../model/errors.ts';
import { signed, unsigned, WasmReader } from './binary.ts';

const LOOP = 0x03;
const PREFIX_MISC = 0xfc;
const PREFIX_SIMD = 0xfd;
const MEMORY_COPY = 10;
const MEMORY_FILL = 11;

/** Indexes of the two globals that metered code uses. */
export interface MeterGlobals {
  fuel: number;
  scratch: number;
}

/**
 * Rewrites function bodies so that they burn fuel: a unit for each call and each turn of a loop, and one for every
 * 64 bytes copied or filled. Code that runs out traps. The count depends on the input alone, never on the machine.
 */
export function createMeter({ fuel, scratch }: MeterGlobals, metersCalls: boolean): (body: Uint8Array) => Uint8Array {
  const get = (global: number): number[] => [0x23, ...unsigned(global)];
  const set = (global: number): number[] => [0x24, ...unsigned(global)];
  const constant = (value: number): number[] => [0x41, ...signed(value)];
  const [subtract, lessThan, shiftRight, trapIfTrue] = [0x6b, 0x48, 0x76, [0x04, 0x40, 0x00, 0x0b]];
  const trapIfEmpty = [...get(fuel), ...constant(0), lessThan, ...trapIfTrue];
  const burnOne = Uint8Array.of(...get(fuel), ...constant(1), subtract, ...set(fuel), ...trapIfEmpty);
  const burnLength = Uint8Array.of(
    ...[...set(scratch), ...get(fuel), ...get(scratch), ...constant(6), shiftRight, subtract, ...set(fuel)],
    ...[...trapIfEmpty, ...get(scratch)],
  );

  return (body) => {
    const reader = new WasmReader(body);
    const parts: Uint8Array[] = [];
    let copied = 0;
    const insert = (position: number, code: Uint8Array): void => {
      parts.push(body.subarray(copied, position), code);
      copied = position;
    };

    for (let groups = reader.number(); groups > 0; groups--) {
      reader.number();
      reader.byte();
    }
    if (metersCalls) insert(reader.position, burnOne);
    while (!reader.isAtEnd) {
      const start = reader.position;
      const opcode = reader.byte();
      if (opcode === PREFIX_MISC) {
        const operation = skipMisc(reader);
        if (operation === MEMORY_COPY || operation === MEMORY_FILL) insert(start, burnLength);
      } else if (opcode === PREFIX_SIMD) skipSimd(reader);
      else skipOperands(reader, opcode);
      if (opcode === LOOP) insert(reader.position, burnOne);
    }
    return Buffer.concat([...parts, body.subarray(copied)]);
  };
}

function skipNumbers(reader: WasmReader, count: number): void {
  while (count-- > 0) reader.number();
}

const NO_OPERAND = new Set([0x00, 0x01, 0x05, 0x0b, 0x0f, 0x1a, 0x1b, 0xd1]);
const ONE_OPERAND = new Set([2, 3, 4, 0x0c, 0x0d, 0x10, 0x12, 0x20, 0x21, 0x22, 0x23, 0x24, 0x25, 0xd0, 0xd2]);

function skipOperands(reader: WasmReader, opcode: number): void {
  if ((opcode >= 0x45 && opcode <= 0xc4) || NO_OPERAND.has(opcode)) return;
  if ((opcode >= 0x3f && opcode <= 0x42) || ONE_OPERAND.has(opcode)) skipNumbers(reader, 1);
  else if ((opcode >= 0x28 && opcode <= 0x3e) || opcode === 0x11 || opcode === 0x13) skipNumbers(reader, 2);
  else if (opcode === 0x0e) skipNumbers(reader, reader.number() + 1);
  else if (opcode === 0x1c) skipNumbers(reader, reader.number());
  else if (opcode === 0x43) reader.position += 4;
  else if (opcode === 0x44) reader.position += 8;
  else throw unsupported(opcode);
}

/** Instructions that change tables or segments are refused: a checkpoint would not hold their effect. */
function skipMisc(reader: WasmReader): number {
  const operation = reader.number();
  if (operation === MEMORY_COPY) skipNumbers(reader, 2);
  else if (operation === MEMORY_FILL) skipNumbers(reader, 1);
  else if (operation > 7) throw unsupported(PREFIX_MISC, operation);
  return operation;
}

function skipSimd(reader: WasmReader): void {
  const operation = reader.number();
  if (operation > 255) throw unsupported(PREFIX_SIMD, operation);
  if (operation <= 11 || (operation >= 84 && operation <= 93)) skipNumbers(reader, 2);
  if (operation === 12 || operation === 13) reader.position += 16;
  if ((operation >= 21 && operation <= 34) || (operation >= 84 && operation <= 91)) reader.position += 1;
}

function unsupported(...opcode: number[]): TaplineError {
  const hex = opcode.map((part) => `0x${part.toString(16)}`).join(' ');
  return new TaplineError(`it uses instruction ${hex}. Build it without threads, exceptions, GC or table changes.`);
}
