// I2S, after NXP's UM11732: word select changes one clock before a word's first bit.
import {
  begin,
  commit,
  flush,
  levelsAt,
  OK,
  point,
  put,
  putWide,
  sampleAt,
  WARNING,
} from '../../../lib/sdk/kernel/index.as';
export { input } from '../../../lib/sdk/kernel/index.as';

enum Output {
  Word,
  Left,
  Right,
  Frame,
}

const SD = 2;
/** Of a longer word, the first bits are kept. */
const MAX_BITS: f64 = 64;

let levels = 0;
/** Word select at the last clock; -1 before the first. */
let side = -1;
let wordStart: f64 = NaN;
let word: u64 = 0;
let bitCount: f64 = 0;
let leftStart: f64 = NaN;
let left: f64 = 0;

export function start(_sampleRate: f64, _sample: f64, initialLevels: i32): void {
  levels = initialLevels;
}

export function push(count: i32): void {
  for (let index = 0; index < count; index++) {
    const now = levelsAt(index);
    if (now & ~levels & 1) clock(sampleAt(index), (now >> 1) & 1, now >> 2);
    levels = now;
  }
  flush();
}

function clock(sample: f64, select: i32, bit: i32): void {
  if (bitCount++ < MAX_BITS) word = (word << 1) | bit;
  if (side >= 0 && select != side) {
    if (!isNaN(wordStart)) emitWord(sample);
    wordStart = sample;
    word = 0;
    bitCount = 0;
  }
  side = select;
}

function emitWord(end: f64): void {
  begin(Output.Word, SD, wordStart, end, bitCount > MAX_BITS ? WARNING : OK);
  put(side);
  putWide(word);
  put(bitCount);
  commit();

  const unused = (MAX_BITS - min(bitCount, MAX_BITS)) as i64;
  const signed = (((word as i64) << unused) >> unused) as f64;
  point(side == 0 ? Output.Left : Output.Right, wordStart, signed);
  if (side == 0) {
    leftStart = wordStart;
    left = signed;
  } else if (!isNaN(leftStart)) {
    begin(Output.Frame, SD, leftStart, end);
    put(left);
    put(signed);
    commit();
  }
}
