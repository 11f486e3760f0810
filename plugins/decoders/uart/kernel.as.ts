import {
  begin,
  commit,
  ERROR,
  flush,
  isConnected,
  levelsAt,
  OK,
  option,
  put,
  putFlag,
  sampleAt,
  WARNING,
} from '../../../lib/sdk/kernel/index.as';
export { input } from '../../../lib/sdk/kernel/index.as';

enum Output {
  Data,
  Break,
  Message,
}

enum Parity {
  None,
  Odd,
  Even,
  Zero,
  One,
  Ignore,
}

/** A longer message is split into several packets. */
const PACKET_WORDS = 1024;

let bitWidth: f64 = 0;
let dataBits = 0;
let parity = Parity.None;
let stopBits: f64 = 0;
let isMsbFirst = false;
/** Bits are counted from the start bit, which is 0. */
let stopBit = 0;
let frameWidth: f64 = 0;
let packetGap: f64 = 0;
let terminator: f64 = 0;

class Receiver {
  level: i32 = 1;
  inversion: i32 = 0;
  isConnected: bool = false;
  /** The bit to read next, or -1 while waiting for a start. */
  bit: i32 = -1;
  /** When that bit is read, or the open packet times out. */
  dueAt: f64 = Infinity;
  frameStart: f64 = 0;
  fellAt: f64 = Infinity;
  value: i32 = 0;
  hasParityError: bool = false;

  words: StaticArray<u16> = new StaticArray<u16>(PACKET_WORDS);
  wordCount: i32 = 0;
  packetStart: f64 = 0;
  packetEnd: f64 = 0;
  packetStatus: i32 = OK;

  constructor(readonly line: i32) {}

  connect(id: string, levels: i32): void {
    this.isConnected = isConnected(id);
    this.inversion = option('invert_' + id) as i32;
    this.level = ((levels >> this.line) & 1) ^ this.inversion;
  }

  change(sample: f64, levels: i32): void {
    const level = ((levels >> this.line) & 1) ^ this.inversion;
    if (level == this.level) return;
    this.level = level;
    if (level == 0) {
      this.fellAt = sample;
      if (this.bit >= 0) return;
      this.frameStart = sample;
      this.value = 0;
      this.hasParityError = false;
      this.awaitBit(0);
    } else if (sample - this.fellAt >= Math.ceil(frameWidth)) {
      begin(Output.Break, this.line, this.fellAt, sample, WARNING);
      put(this.line);
      commit();
    }
  }

  awaitBit(bit: i32): void {
    const width = bit == stopBit ? bitWidth * min(1.0, stopBits) : bitWidth;
    this.bit = bit;
    this.dueAt = this.frameStart + Math.ceil((width - 1) / 2 + bit * bitWidth);
  }

  awaitStart(): void {
    this.bit = -1;
    this.dueAt = this.wordCount > 0 ? max(this.dueAt, this.packetEnd + packetGap) : Infinity;
  }

  handleDue(): void {
    const bit = this.bit;
    const level = this.level;
    if (bit < 0) this.closePacket();
    if (bit < 0 || (bit == 0 && level == 1)) {
      this.awaitStart();
      return;
    }
    if (bit >= 1 && bit <= dataBits) this.value |= level << (isMsbFirst ? dataBits - bit : bit - 1);
    else if (bit > dataBits && bit < stopBit) this.hasParityError = !parityHolds(this.value, level);
    if (bit < stopBit - (stopBits == 0 ? 1 : 0)) this.awaitBit(bit + 1);
    else this.endFrame(bit == stopBit && level == 0);
  }

  endFrame(hasFrameError: bool): void {
    const status = hasFrameError || this.hasParityError ? ERROR : OK;
    const end = this.frameStart + Math.round(frameWidth);
    begin(Output.Data, this.line, this.frameStart, end, status);
    put(this.line);
    put(this.value);
    putFlag(this.hasParityError);
    putFlag(hasFrameError);
    commit();

    if (this.wordCount == 0) this.packetStart = this.frameStart;
    this.words[this.wordCount++] = this.value as u16;
    this.packetEnd = end;
    this.packetStatus |= status;
    if (this.wordCount == PACKET_WORDS || (this.value as f64) == terminator) this.closePacket();
    this.awaitStart();
  }

  closePacket(isCutOff: bool = false): void {
    if (this.wordCount == 0) return;
    begin(Output.Message, this.line, this.packetStart, this.packetEnd, this.packetStatus);
    put(this.line);
    // The same words make the fields `data` and `text`.
    for (let field = 0; field < 2; field++) {
      put(this.wordCount);
      for (let index = 0; index < this.wordCount; index++) put(this.words[index]);
    }
    put(isCutOff ? 1 : NaN);
    commit();
    this.wordCount = 0;
    this.packetStatus = OK;
  }
}

const rx = new Receiver(0);
const tx = new Receiver(1);

function parityHolds(value: i32, bit: i32): bool {
  if (parity == Parity.Odd || parity == Parity.Even)
    return ((popcnt(value) + bit) & 1) == (parity == Parity.Odd ? 1 : 0);
  return parity == Parity.Ignore || bit == (parity == Parity.One ? 1 : 0);
}

/** Reads the bits that are due before `sample`, on both lines in the order of time, so that block cuts change nothing. */
function advance(sample: f64): void {
  while (min(rx.dueAt, tx.dueAt) < sample) (rx.dueAt <= tx.dueAt ? rx : tx).handleDue();
}

export function start(sampleRate: f64, _sample: f64, levels: i32): void {
  bitWidth = sampleRate / option('baudrate');
  dataBits = option('data_bits') as i32;
  parity = option('parity') as i32;
  stopBits = option('stop_bits') / 2;
  isMsbFirst = option('bit_order') == 1;
  stopBit = 1 + dataBits + (parity == Parity.None ? 0 : 1);
  frameWidth = (stopBit + stopBits) * bitWidth;
  packetGap = Math.ceil(option('packet_gap') * frameWidth);
  terminator = option('packet_terminator');
  rx.connect('rx', levels);
  tx.connect('tx', levels);
}

export function push(count: i32, known: f64): void {
  for (let index = 0; index < count; index++) {
    const sample = sampleAt(index);
    advance(sample);
    if (rx.isConnected) rx.change(sample, levelsAt(index));
    if (tx.isConnected) tx.change(sample, levelsAt(index));
  }
  advance(known);
  flush();
}

export function finish(): void {
  rx.closePacket(true);
  tx.closePacket(true);
  flush();
}
