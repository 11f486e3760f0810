import { TaplineError } from '../model/errors.ts';
import { join, signed, sized, unsigned, WasmReader } from './binary.ts';
import { createMeter } from './meter.ts';

export const PAGE_BYTES = 65_536;
export const FUEL_EXPORT = 'tapline:fuel';
export const STATE_EXPORT = 'tapline:state:';

const SECTION = { custom: 0, table: 4, memory: 5, global: 6, export: 7, code: 10 };
const SECTION_ORDER = [1, 2, 3, 4, 5, 13, 6, 7, 8, 9, 12, 10, 11];
const HEADER_BYTES = 8;
const I32 = 0x7f;
const MAX_TABLE_ENTRIES = 65_536;
/** Enough for a start function, which runs before the host can refuel. */
const STARTING_FUEL = 10_000_000;

/**
 * Prepares an untrusted module for `ConfinedInstance`: caps its memory, meters its work and exports every mutable
 * global, so that its whole state can be saved. The module must be valid and import only functions.
 * Calls need no metering in code that is known to recurse widely only from inside loops.
 */
export function confine(
  wasm: Uint8Array,
  maxMemoryBytes: number,
  { metersCalls = true } = {},
): Uint8Array<ArrayBuffer> {
  const sections = readSections(wasm);
  const entriesOf = (id: number): [WasmReader, number] => {
    const reader = new WasmReader(sections.get(id) ?? Uint8Array.of(0));
    return [reader, reader.number()];
  };
  const append = (id: number, entries: Uint8Array[]): void => {
    const [reader, count] = entriesOf(id);
    sections.set(id, join(unsigned(count + entries.length), reader.rest(), ...entries));
  };

  checkTables(...entriesOf(SECTION.table));
  sections.set(SECTION.memory, cappedMemory(...entriesOf(SECTION.memory), maxMemoryBytes));

  const [globals, fuel] = entriesOf(SECTION.global);
  const exportOf = (name: string, index: number): Uint8Array => join(sized(Buffer.from(name)), [3], unsigned(index));
  const stateExports = mutableGlobals(globals, fuel).map((index) => exportOf(STATE_EXPORT + index, index));
  const counter = join([I32, 1, 0x41], signed(STARTING_FUEL), [0x0b]);
  append(SECTION.global, [counter, counter]);
  append(SECTION.export, [exportOf(FUEL_EXPORT, fuel), ...stateExports]);

  const meter = createMeter({ fuel, scratch: fuel + 1 }, metersCalls);
  const [code, functions] = entriesOf(SECTION.code);
  const bodies = Array.from({ length: functions }, () => sized(meter(code.sized())));
  sections.set(SECTION.code, join(unsigned(functions), Buffer.concat(bodies)));

  const present = SECTION_ORDER.filter((id) => sections.has(id));
  return join(wasm.subarray(0, HEADER_BYTES), ...present.map((id) => join([id], sized(sections.get(id)!))));
}

function readSections(wasm: Uint8Array): Map<number, Uint8Array> {
  const sections = new Map<number, Uint8Array>();
  const reader = new WasmReader(wasm.subarray(HEADER_BYTES));
  while (!reader.isAtEnd) sections.set(reader.byte(), reader.sized());
  sections.delete(SECTION.custom);
  return sections;
}

function checkTables(reader: WasmReader, count: number): void {
  if (count === 0) return;
  reader.position += 2;
  if (count > 1 || reader.number() > MAX_TABLE_ENTRIES) {
    throw new TaplineError(`it may have one table of at most ${MAX_TABLE_ENTRIES} entries.`);
  }
}

function cappedMemory(reader: WasmReader, count: number, maxBytes: number): Uint8Array {
  const flags = reader.byte();
  if (count !== 1 || flags > 1) throw new TaplineError('it must define one ordinary 32-bit memory.');
  const initial = reader.number();
  const maximum = Math.min(flags === 1 ? reader.number() : Infinity, maxBytes / PAGE_BYTES);
  if (initial > maximum) throw new TaplineError(`it starts with more memory than the limit of ${maxBytes >> 20} MB.`);
  return join([1, 1], unsigned(initial), unsigned(maximum));
}

function mutableGlobals(reader: WasmReader, count: number): number[] {
  const mutable: number[] = [];
  for (let index = 0; index < count; index++) {
    const [type, isMutable, opcode] = [reader.byte(), reader.byte(), reader.byte()];
    if (type < 0x7c) throw new TaplineError('its globals must be numbers, not vectors or references.');
    if (opcode === 0x43 || opcode === 0x44) reader.position += opcode === 0x43 ? 4 : 8;
    else reader.number();
    if (reader.byte() !== 0x0b) throw new TaplineError('its globals must start as plain constants.');
    if (isMutable) mutable.push(index);
  }
  return mutable;
}
