// Prints a kernel's records from stencils: the text around the positions of an earlier record that said the same.
// The layout of the numbers is that of docs/kernels.md.

const INPUT_NUMBERS = 8192;
const OUTPUT_BYTES = 1 << 18;
const STORE_BYTES = 12 << 20;
const SLOTS = 1 << 16;
const MAX_TEXT = 2048;
/** Longer records hold lists, and seldom come twice. */
const MAX_LENGTH = 12;
const POINT_LENGTH = 4;

const INPUT = heap.alloc(8 * INPUT_NUMBERS);
const OUTPUT = heap.alloc(OUTPUT_BYTES + 2 * MAX_TEXT);
const TABLE = heap.alloc(4 * SLOTS);
const STORE = heap.alloc(STORE_BYTES + 2 * MAX_TEXT);
const DIGIT_PAIRS = heap.alloc(200);
for (let pair = 0; pair < 100; pair++) store<u16>(DIGIT_PAIRS + 2 * pair, 0x3030 + pair / 10 + 256 * (pair % 10));

/** The record's numbers follow it, and then the head and the tail. */
@unmanaged
class Stencil {
  uses: f64 = 0;
  headBytes: usize = 0;
  tailBytes: usize = 0;
}

let outputAt = OUTPUT;
let storeAt = STORE;
let stencils = 0;
/** The free slot for the record at which `print` stopped; 0 if that record cannot have a stencil. */
let vacancy: usize = 0;
let stoppedAt: usize = 0;

export function input(): usize {
  return INPUT;
}
export function output(): usize {
  return OUTPUT;
}
export function outputEnd(): usize {
  return outputAt;
}

function bitsAt(record: usize, index: i32): u64 {
  return load<u64>(record + 8 * index);
}

/** The slot of the stencil whose numbers, positions apart, equal the record's; or else a free one. */
function slotOf(record: usize, length: i32): usize {
  const first = length == POINT_LENGTH ? 3 : 4;
  let hash = bitsAt(record, 1);
  for (let index = first; index < length; index++)
    hash = (hash ^ (hash >> 32) ^ bitsAt(record, index)) * 0x9e3779b97f4a7c15;
  let slot = (((hash ^ (hash >> 32)) * 0x9e3779b97f4a7c15) >> 48) as usize;
  while (true) {
    const at = TABLE + 4 * (slot++ % SLOTS);
    if (load<usize>(at) == 0) return at;
    const known = load<usize>(at) + offsetof<Stencil>();
    let isSame = bitsAt(known, 0) == bitsAt(record, 0) && bitsAt(known, 1) == bitsAt(record, 1);
    for (let index = first; isSame && index < length; index++) isSame = bitsAt(known, index) == bitsAt(record, index);
    if (isSame) return at;
  }
}

/** May write up to 15 bytes too many, which later output replaces. */
function putBytes(from: usize, count: usize): void {
  for (let offset: usize = 0; offset < count; offset += 16) v128.store(outputAt + offset, v128.load(from + offset));
  outputAt += count;
}

function putInteger(value: u64): void {
  const start = outputAt++;
  for (let bound: u64 = 10; value >= bound; bound *= 10) outputAt++;
  let at = outputAt;
  for (; value >= 10; value /= 100) store<u16>((at -= 2), load<u16>(DIGIT_PAIRS + 2 * ((value % 100) as usize)));
  if (at > start) store<u8>(start, 48 + (value as u8));
}

function isPosition(value: f64): bool {
  return value >= 0 && value <= f64.MAX_SAFE_INTEGER && value == floor(value);
}

/** Prints records from number `at` on, and returns where it stopped: at one with no stencil, or with the output full. */
export function print(at: i32, count: i32): i32 {
  outputAt = OUTPUT;
  vacancy = 0;
  while (at + POINT_LENGTH <= count && outputAt < OUTPUT + OUTPUT_BYTES) {
    const record = INPUT + 8 * at;
    const length = load<f64>(record) as i32;
    if (length < POINT_LENGTH || length > MAX_LENGTH || at + length > count) break;
    const start = load<f64>(record, 16);
    const end = length == POINT_LENGTH ? start : load<f64>(record, 24);
    if (!isPosition(start) || !isPosition(end) || end < start) break;
    const slot = slotOf(record, length);
    if (load<usize>(slot) == 0) {
      if (stencils < SLOTS / 2 && storeAt < STORE + STORE_BYTES) vacancy = slot;
      stoppedAt = record;
      break;
    }
    const stencil = load<Stencil>(slot);
    const head = changetype<usize>(stencil) + offsetof<Stencil>() + 8 * length;
    stencil.uses++;
    at += length;
    if (stencil.headBytes == 0) continue;
    putBytes(head, stencil.headBytes);
    putInteger(start as u64);
    if (length != POINT_LENGTH) {
      store<u64>(outputAt, 0x003a22646e65222c); // ,"end":
      outputAt += 7;
      putInteger(end as u64);
    }
    putBytes(head + stencil.headBytes, stencil.tailBytes);
  }
  return at;
}

export function canLearn(): bool {
  return vacancy != 0;
}

/** Makes a stencil for the record at which `print` stopped, and returns where its text goes; 0 if that is too long. */
export function learn(headBytes: usize, tailBytes: usize): usize {
  const slot = vacancy;
  vacancy = 0;
  if (headBytes + tailBytes > (MAX_TEXT as usize)) return 0;
  const stencil = changetype<Stencil>(storeAt);
  const numberBytes = (load<f64>(stoppedAt) as usize) << 3;
  const text = storeAt + offsetof<Stencil>() + numberBytes;
  stencil.headBytes = headBytes;
  stencil.tailBytes = tailBytes;
  memory.copy(text - numberBytes, stoppedAt, numberBytes);
  store<usize>(slot, storeAt);
  storeAt = (text + headBytes + tailBytes + 7) & ~7;
  stencils++;
  return text;
}

/** The stencil that `learn` will make next. */
export function nextStencil(): usize {
  return storeAt;
}

export function usesOf(stencil: Stencil): f64 {
  return stencil.uses;
}
