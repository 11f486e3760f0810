import { begin, commit, flush, isConnected, levelsAt, option, put, sampleAt } from '../../../lib/sdk/kernel/index.as';
export { input } from '../../../lib/sdk/kernel/index.as';

enum Output {
  Word,
  Transfer,
  Select,
  Deselect,
}

const CLK = 0;
const CS_BIT = 8;
/** A packet lists this many words, if they have at most 32 bits; it counts them all. */
const PACKET_WORDS = 4096;
/** With no chip select, a pause of this many clock periods between words ends a packet. */
const PAUSE_PERIODS: f64 = 64;

let wordSize = 0;
let limbCount = 0;
let isLsbFirst = false;
let samplingLevel = 0;
let hasCs = false;
let selectedLevel = 0;
let idleTimeout: f64 = Infinity;
let marksTransfers = false;

let levels = 0;
let isSelected = false;
let bitCount = 0;
let wordStart: f64 = 0;
let lastClock: f64 = 0;
let period: f64 = 0;
let wordCount: f64 = 0;
let packetStart: f64 = 0;
let packetEnd: f64 = 0;
/** When the clock will have paused for long enough to end the transfer. */
let pauseAt: f64 = Infinity;

class DataLine {
  isConnected: bool = false;
  /** The word so far, in pieces of 32 bits, the most significant first. */
  limbs: StaticArray<u32> = new StaticArray<u32>(32);
  words: StaticArray<u32> = new StaticArray<u32>(PACKET_WORDS);

  shift(level: i32): void {
    if (bitCount == 0) for (let limb = 0; limb < limbCount; limb++) this.limbs[limb] = 0;
    const place = isLsbFirst ? bitCount : wordSize - 1 - bitCount;
    this.limbs[limbCount - 1 - (place >> 5)] |= level << (place & 31);
  }

  putWord(): void {
    const count = this.isConnected ? limbCount : 0;
    put(count);
    for (let limb = 0; limb < count; limb++) put(this.limbs[limb]);
    if (wordCount < PACKET_WORDS) this.words[wordCount as i32] = this.limbs[0];
  }

  putWords(): void {
    const count = this.isConnected && limbCount == 1 ? (min<f64>(wordCount, PACKET_WORDS) as i32) : 0;
    put(count);
    for (let index = 0; index < count; index++) put(this.words[index]);
  }
}

const mosi = new DataLine();
const miso = new DataLine();

export function start(sampleRate: f64, _sample: f64, initialLevels: i32): void {
  wordSize = option('wordsize') as i32;
  limbCount = (wordSize + 31) >> 5;
  isLsbFirst = option('bitorder') == 1;
  samplingLevel = option('cpol') == option('cpha') ? 1 : 0;
  hasCs = isConnected('cs');
  selectedLevel = option('cs_polarity') == 1 ? CS_BIT : 0;
  if (option('idle_timeout') > 0) idleTimeout = option('idle_timeout') * sampleRate;
  marksTransfers = option('mark_transfers') == 1;
  mosi.isConnected = isConnected('mosi');
  miso.isConnected = isConnected('miso');
  levels = initialLevels;
  isSelected = !hasCs || (levels & CS_BIT) == selectedLevel;
}

export function push(count: i32, known: f64): void {
  for (let index = 0; index < count; index++) {
    const sample = sampleAt(index);
    const changed = levels ^ levelsAt(index);
    levels ^= changed;
    if (pauseAt < sample) endTransfer(packetEnd);
    if (changed & CS_BIT) {
      isSelected = !isSelected;
      if (isSelected) mark(Output.Select, sample);
      else endTransfer(sample);
    }
    if (isSelected && changed & 1 && (levels & 1) == samplingLevel) clock(sample);
  }
  if (pauseAt < known) endTransfer(packetEnd);
  flush();
}

export function finish(): void {
  // With a chip select, an open transfer is one that the capture cut off.
  if (!hasCs) endTransfer(packetEnd);
  flush();
}

function mark(output: Output, sample: f64): void {
  if (!marksTransfers) return;
  begin(output, CLK, sample, sample);
  commit();
}

function clock(sample: f64): void {
  if (!hasCs && wordCount == 0 && bitCount == 0) mark(Output.Select, sample);
  if (bitCount == 0) wordStart = sample;
  else period = bitCount == 1 ? sample - lastClock : min(period, sample - lastClock);
  lastClock = sample;
  pauseAt = sample + idleTimeout;
  mosi.shift((levels >> 1) & 1);
  miso.shift((levels >> 2) & 1);
  if (++bitCount < wordSize) return;

  bitCount = 0;
  if (wordCount == 0) packetStart = wordStart;
  packetEnd = sample + period;
  begin(Output.Word, mosi.isConnected ? 1 : 2, wordStart, packetEnd);
  mosi.putWord();
  miso.putWord();
  commit();
  wordCount++;
  if (hasCs || idleTimeout < Infinity) return;
  if (wordCount == PACKET_WORDS) endTransfer(packetEnd);
  else if (period > 0) pauseAt = sample + PAUSE_PERIODS * period;
}

function endTransfer(sample: f64): void {
  if (wordCount > 0) {
    begin(Output.Transfer, mosi.isConnected ? 1 : 2, packetStart, packetEnd);
    put(wordCount);
    mosi.putWords();
    miso.putWords();
    commit();
  }
  mark(Output.Deselect, sample);
  wordCount = bitCount = 0;
  pauseAt = Infinity;
}
