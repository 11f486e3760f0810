// The kernel interface of docs/kernels.md, for AssemblyScript.
import { emit, option as hostOption } from './tapline';

export const OK = 0;
export const ERROR = 1;
export const WARNING = 2;
export const SUCCESS = 3;

const BATCH = 4096;
const INPUT = heap.alloc(BATCH * 12);
/** A record may be as long as what lies beyond the mark at which the output is handed over. */
const OUTPUT = heap.alloc(8 * 16384);
const FLUSH_MARK = OUTPUT + 8 * 4096;

let outputAt = OUTPUT;
let recordAt = OUTPUT;

/** Every kernel exports this: where the host writes a batch of changes. */
export function input(): usize {
  return INPUT;
}

export function sampleAt(index: i32): f64 {
  return load<f64>(INPUT + 8 * index);
}

/** Bit n is the level of the manifest's channel n. */
export function levelsAt(index: i32): i32 {
  return load<i32>(INPUT + 8 * BATCH + 4 * index);
}

/** A number, a choice's index, 0 or 1 for a check box; NaN if the option has no value. */
export function option(id: string): f64 {
  return hostOption(changetype<usize>(String.UTF8.encode(id, true)));
}

export function isConnected(channelId: string): boolean {
  return !isNaN(option(channelId));
}

/** Adds one number to the open record. NaN leaves a field out. */
export function put(value: f64): void {
  store<f64>(outputAt, value);
  outputAt += 8;
}

export function putFlag(value: bool): void {
  put(value ? 1 : 0);
}

export function putBytes(bytes: usize, count: i32): void {
  put(count);
  for (let index = 0; index < count; index++) put(load<u8>(bytes + index));
}

/** Adds an `integer` or `hex` field of up to 64 bits. */
export function putWide(value: u64): void {
  put(2);
  put((value >> 32) as f64);
  put(value as u32 as f64);
}

function open(output: i32): void {
  recordAt = outputAt;
  outputAt += 8;
  put(output);
}

/** Opens an item or a packet. Its fields follow in the manifest's order, then `commit`. */
export function begin(output: i32, channel: i32, start: f64, end: f64, status: i32 = OK): void {
  open(output);
  put(start);
  put(end);
  put(channel);
  put(status);
}

export function commit(): void {
  store<f64>(recordAt, ((outputAt - recordAt) >> 3) as f64);
  if (outputAt >= FLUSH_MARK) flush();
}

export function point(output: i32, sample: f64, value: f64): void {
  open(output);
  put(sample);
  put(value);
  commit();
}

/** Call this before `push` and `finish` return. */
export function flush(): void {
  if (outputAt > OUTPUT) emit(OUTPUT, ((outputAt - OUTPUT) >> 3) as i32);
  outputAt = OUTPUT;
}
