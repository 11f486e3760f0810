// Inflates a deflate stream (RFC 1951) and skips its idle stretches. Once the whole window holds one repeated
// sample, further matches can only repeat it, so they are counted instead of copied.

/** Copies up to `length` compressed bytes to `at`; 0 at the end. */
declare function read(at: usize, length: usize): usize;

const MORE = 0;
const DONE = 1;
const TRUNCATED = 2;
const CORRUPT = 3;

const WINDOW: usize = 32768;
const INPUT_BYTES: usize = 65536;
const MAX_MATCH = 258;
const END_OF_BLOCK = 256;
const INPUT = heap.alloc(INPUT_BYTES + 32);
const OUTPUT = heap.alloc(WINDOW + (1 << 18) + 512);
const OUTPUT_END = OUTPUT + WINDOW + (1 << 18);

// A code table: direct look-up for codes of up to FAST_BITS, then the count of each length, then the sorted symbols.
const FAST_BITS = 10;
const COUNTS: usize = 2 << FAST_BITS;
const SYMBOLS: usize = COUNTS + 32;
const LITERALS = heap.alloc(SYMBOLS + 640);
const DISTANCES = heap.alloc(SYMBOLS + 640);
const LENGTHS = heap.alloc(512);
const OFFSETS = heap.alloc(32);
const CODE_LENGTH_ORDER = memory.data<u8>([16, 17, 18, 0, 8, 7, 9, 6, 10, 5, 11, 4, 12, 3, 13, 2, 14, 1, 15]);

const BETWEEN_BLOCKS = 0;
const STORED = 1;
const CODED = 2;

let inputAt: usize = 0;
let inputEnd: usize = 0;
let bits: u64 = 0;
let bitCount = 0;
/** Zero bits that were added after the input ended. Using one of them means truncation. */
let paddingBits = 0;
let state = BETWEEN_BLOCKS;
let isLastBlock = false;
let storedLeft = 0;
let unitSize: usize = 1;
let outputStart: usize = 0;
let outputAt: usize = 0;
let longMatches = 0;
let repeatedBytes: f64 = 0;

export function reset(bytesPerSample: usize): void {
  inputAt = inputEnd = INPUT;
  bits = 0;
  bitCount = paddingBits = longMatches = 0;
  state = BETWEEN_BLOCKS;
  isLastBlock = false;
  unitSize = bytesPerSample;
  outputAt = OUTPUT;
}

/** The last call of `inflate` gave the bytes from `start()` to `end()`, then `repeated()` that repeat the last sample. */
export function start(): usize {
  return outputStart;
}
export function end(): usize {
  return outputAt;
}
export function repeated(): f64 {
  return repeatedBytes;
}

function refillSlowly(): void {
  for (; bitCount < 56; bitCount += 8) {
    if (inputAt == inputEnd && paddingBits == 0) {
      inputAt = INPUT;
      inputEnd = INPUT + read(INPUT, INPUT_BYTES);
    }
    if (inputAt == inputEnd) paddingBits += 8;
    else bits |= (load<u8>(inputAt++) as u64) << bitCount;
  }
}

/** Ensures 56 bits, which is more than a whole match needs. */
function refill(): void {
  if (inputAt + 8 > inputEnd) {
    refillSlowly();
    return;
  }
  bits |= load<u64>(inputAt) << bitCount;
  inputAt += (63 - bitCount) >> 3;
  bitCount |= 56;
}

function take(count: i32): i32 {
  const value = (bits as i32) & ((1 << count) - 1);
  bits >>= count;
  bitCount -= count;
  return value;
}

function buildTable(table: usize, lengths: usize, symbols: i32): bool {
  memory.fill(table, 0, SYMBOLS);
  for (let symbol = 0; symbol < symbols; symbol++) {
    const at = table + COUNTS + 2 * load<u8>(lengths + symbol);
    store<u16>(at, load<u16>(at) + 1);
  }
  for (let length = 1, offset = 0, unused = 1; length < 16; length++) {
    const count = load<u16>(table + COUNTS + 2 * length) as i32;
    unused = 2 * unused - count;
    if (unused < 0) return false;
    store<u16>(OFFSETS + 2 * length, offset);
    offset += count;
  }
  for (let symbol = 0; symbol < symbols; symbol++) {
    const at = OFFSETS + 2 * load<u8>(lengths + symbol);
    if (at == OFFSETS) continue;
    store<u16>(table + SYMBOLS + 2 * load<u16>(at), symbol);
    store<u16>(at, load<u16>(at) + 1);
  }
  for (let length = 1, code = 0, index = 0; length <= FAST_BITS; length++, code <<= 1) {
    for (let left = load<u16>(table + COUNTS + 2 * length); left > 0; left--, code++, index++) {
      let slot = 0;
      for (let bit = 0; bit < length; bit++) slot |= ((code >> bit) & 1) << (length - 1 - bit);
      const entry = ((load<u16>(table + SYMBOLS + 2 * index) as i32) << 4) | length;
      for (; slot < 1 << FAST_BITS; slot += 1 << length) store<u16>(table + 2 * slot, entry);
    }
  }
  return true;
}

function decodeLongCode(table: usize): i32 {
  for (let length = 1, code = 0, first = 0, index = 0; length < 16; length++) {
    code |= take(1);
    const count = load<u16>(table + COUNTS + 2 * length) as i32;
    if (code - first < count) return load<u16>(table + SYMBOLS + 2 * (index + code - first));
    index += count;
    first = (first + count) << 1;
    code <<= 1;
  }
  return 999;
}

/** The next symbol; one that no table holds if the code is invalid. */
function decode(table: usize): i32 {
  const entry = load<u16>(table + 2 * ((bits as i32) & ((1 << FAST_BITS) - 1))) as i32;
  if (entry == 0) return decodeLongCode(table);
  take(entry & 15);
  return entry >> 4;
}

function matchLength(symbol: i32): i32 {
  if (symbol == 285) return MAX_MATCH;
  if (symbol < 265) return symbol - 254;
  const extra = (symbol - 261) >> 2;
  return ((4 + ((symbol - 261) & 3)) << extra) + 3 + take(extra);
}

/** 0 if the code is invalid. */
function matchDistance(): usize {
  const symbol = decode(DISTANCES);
  if (symbol < 4) return symbol + 1;
  if (symbol > 29) return 0;
  const extra = (symbol >> 1) - 1;
  return ((2 + (symbol & 1)) << extra) + 1 + take(extra);
}

function readDynamicTables(): bool {
  const literals = take(5) + 257;
  const total = literals + take(5) + 1;
  const codeLengths = take(4) + 4;
  memory.fill(LENGTHS, 0, 19);
  for (let index = 0; index < codeLengths; index++) {
    refill();
    store<u8>(LENGTHS + load<u8>(CODE_LENGTH_ORDER + index), take(3));
  }
  if (!buildTable(DISTANCES, LENGTHS, 19)) return false;
  for (let index = 0; index < total;) {
    refill();
    const symbol = decode(DISTANCES);
    if (symbol > 18 || (symbol == 16 && index == 0)) return false;
    const times = symbol < 16 ? 1 : symbol == 16 ? 3 + take(2) : symbol == 17 ? 3 + take(3) : 11 + take(7);
    if (index + times > total) return false;
    memory.fill(
      LENGTHS + index,
      symbol < 16 ? (symbol as u8) : symbol == 16 ? load<u8>(LENGTHS + index - 1) : 0,
      times,
    );
    index += times;
  }
  return buildTable(LITERALS, LENGTHS, literals) && buildTable(DISTANCES, LENGTHS + literals, total - literals);
}

function useFixedTables(): bool {
  memory.fill(LENGTHS, 8, 288);
  memory.fill(LENGTHS + 144, 9, 112);
  memory.fill(LENGTHS + 256, 7, 24);
  memory.fill(LENGTHS + 288, 5, 30);
  return buildTable(LITERALS, LENGTHS, 288) && buildTable(DISTANCES, LENGTHS + 288, 30);
}

function readBlockHeader(): bool {
  isLastBlock = take(1) == 1;
  const type = take(2);
  state = type == 0 ? STORED : CODED;
  if (type != 0) return type == 1 ? useFixedTables() : type == 2 && readDynamicTables();
  take(bitCount & 7);
  storedLeft = take(16);
  return (storedLeft ^ take(16)) == 0xffff;
}

/** May write up to 15 bytes too many, which later output replaces. */
function copyMatch(distance: usize, length: usize): void {
  const stop = outputAt + length;
  let at = outputAt;
  outputAt = stop;
  if (distance == 1) {
    for (const byte = v128.load8_splat(at - 1); at < stop; at += 16) v128.store(at, byte);
    return;
  }
  if (distance < 16) {
    // A short pattern is laid down bytewise until a multiple of it is wide enough for a vector.
    for (const seeded = at + 16; at < seeded; at++) store<u8>(at, load<u8>(at - distance));
    distance *= (15 + distance) / distance;
  }
  for (; at < stop; at += 16) v128.store(at, v128.load(at - distance));
}

function windowRepeatsEvery(period: usize): bool {
  for (let at = outputAt - WINDOW; at < outputAt; at += 16) {
    if (v128.any_true(v128.xor(v128.load(at), v128.load(at - period)))) return false;
  }
  return true;
}

/** Counts the longest matches for as long as they go on repeating the window. */
function skipIdleMatches(): void {
  if (!windowRepeatsEvery(unitSize)) return;
  const period = unitSize > 1 && windowRepeatsEvery(1) ? 1 : unitSize;
  let skipped: u64 = 0;
  while (true) {
    refill();
    const savedBits = bits;
    const savedCount = bitCount;
    const distance = decode(LITERALS) == 285 ? matchDistance() : 0;
    if (distance == 0 || (period > 1 && distance % period != 0) || bitCount < paddingBits) {
      bits = savedBits;
      bitCount = savedCount;
      break;
    }
    skipped += MAX_MATCH;
  }
  const partial = (skipped % unitSize) as usize;
  copyMatch(period, partial);
  repeatedBytes = (skipped - partial) as f64;
}

function inflateCoded(): i32 {
  while (outputAt < OUTPUT_END && repeatedBytes == 0) {
    refill();
    const symbol = decode(LITERALS);
    const length = symbol > END_OF_BLOCK && symbol < 286 ? matchLength(symbol) : 0;
    const distance = length > 0 ? matchDistance() : 0;
    if (bitCount < paddingBits) return TRUNCATED;
    longMatches = length == MAX_MATCH ? longMatches + 1 : 0;
    if (symbol < END_OF_BLOCK) store<u8>(outputAt++, symbol);
    else if (symbol == END_OF_BLOCK) {
      state = BETWEEN_BLOCKS;
      break;
    } else if (distance == 0 || distance > outputAt - OUTPUT) return CORRUPT;
    else copyMatch(distance, length);

    if (longMatches * MAX_MATCH > (WINDOW as i32) + 8 && outputAt - OUTPUT > WINDOW + 8) {
      longMatches = 0;
      skipIdleMatches();
    }
  }
  return MORE;
}

function inflateStored(): i32 {
  for (; storedLeft > 0 && outputAt < OUTPUT_END; storedLeft--) {
    refill();
    const byte = take(8);
    if (bitCount < paddingBits) return TRUNCATED;
    store<u8>(outputAt++, byte);
  }
  if (storedLeft == 0) state = BETWEEN_BLOCKS;
  return MORE;
}

/** Inflates until the output is full, a repeat is found or the stream ends. */
export function inflate(): i32 {
  if (outputAt >= OUTPUT_END) {
    memory.copy(OUTPUT, outputAt - WINDOW, WINDOW);
    outputAt = OUTPUT + WINDOW;
  }
  outputStart = outputAt;
  repeatedBytes = 0;
  let status = MORE;
  while (status == MORE && outputAt < OUTPUT_END && repeatedBytes == 0) {
    if (state == CODED) status = inflateCoded();
    else if (state == STORED) status = inflateStored();
    else if (isLastBlock) status = DONE;
    else {
      refill();
      const isValid = readBlockHeader();
      status = bitCount < paddingBits ? TRUNCATED : isValid ? MORE : CORRUPT;
    }
  }
  return status;
}
