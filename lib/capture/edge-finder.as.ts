// Finds the samples that differ from the one before, 64 bytes at a time.

const INPUT_BYTES = 1 << 19;
const CAPACITY = 16384;
// A sample is always loaded as eight bytes, and a vector may start at the last byte.
const INPUT = heap.alloc(INPUT_BYTES + 32);
const SAMPLES = heap.alloc(CAPACITY * 8);
const LEVELS = heap.alloc(CAPACITY * 8);
const BYTE_MASK = memory.data(16, 16);

let unitSize: usize = 1;
let mask: u64 = 0;
let count: usize = 0;
let previous: u64 = 0;

export function input(): usize {
  return INPUT;
}
export function samples(): usize {
  return SAMPLES;
}
export function levels(): usize {
  return LEVELS;
}
export function found(): usize {
  return count;
}

export function configure(bytesPerSample: usize, low: u32, high: u32): void {
  unitSize = bytesPerSample;
  mask = ((high as u64) << 32) | (low as u64);
  // Where samples do not tile a vector, every byte is watched and `note` sorts it out.
  for (let byte: usize = 0; byte < 16; byte++) {
    store<u8>(BYTE_MASK + byte, 16 % unitSize == 0 ? ((mask >> (8 * (byte % unitSize))) as u8) : 0xff);
  }
}

/** Begins a block at `sample`, with the levels that the last one ended on. */
export function begin(sample: f64): void {
  store<f64>(SAMPLES, sample);
  store<u64>(LEVELS, previous);
  count = 1;
}

function note(index: usize, sample: f64): void {
  const value = load<u64>(INPUT + index * unitSize) & mask;
  if (value == previous) return;
  previous = value;
  store<f64>(SAMPLES + count * 8, sample);
  store<u64>(LEVELS + count * 8, value);
  count++;
}

function difference(at: usize): v128 {
  return v128.xor(v128.load(at), v128.load(at - unitSize));
}

/** Scans the input's samples `from` up to `to`; input sample 0 is sample `base`. Stops early when the block is full. */
export function scan(from: usize, to: usize, base: f64): usize {
  if (base + (from as f64) == load<f64>(SAMPLES)) {
    previous = load<u64>(INPUT + from * unitSize) & mask;
    store<u64>(LEVELS, previous);
  } else note(from, base + (from as f64));

  const watched = v128.load(BYTE_MASK);
  const end = INPUT + to * unitSize;
  let at = INPUT + (from + 1) * unitSize;
  while (at < end) {
    if (at + 64 <= end) {
      const any = v128.or(
        v128.or(difference(at), difference(at + 16)),
        v128.or(difference(at + 32), difference(at + 48)),
      );
      if (!v128.any_true(v128.and(any, watched))) {
        at += 64;
        continue;
      }
    }
    if (count + 68 > (CAPACITY as usize)) {
      // `at` may be inside a sample, which then belongs to this block.
      const last = (at - 1 - INPUT) / unitSize;
      note(last, base + (last as f64));
      return last + 1;
    }
    for (const stop = min(at + 64, end); at < stop; at += 16) {
      let changed = i8x16.bitmask(i8x16.ne(v128.and(difference(at), watched), i8x16.splat(0)));
      if (end - at < 16) changed &= (1 << ((end - at) as i32)) - 1;
      for (; changed != 0; changed &= changed - 1) {
        const byte = at - INPUT + (ctz(changed) as usize);
        const index = unitSize == 1 ? byte : byte / unitSize;
        note(index, base + (index as f64));
      }
    }
  }
  return to;
}
