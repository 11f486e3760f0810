// 1-Wire, after Maxim's application notes 126 (timing) and 187 (search).
import {
  begin,
  commit,
  flush,
  levelsAt,
  OK,
  option,
  put,
  putBytes,
  putFlag,
  putWide,
  sampleAt,
  WARNING,
} from '../../../lib/sdk/kernel/index.as';
export { input } from '../../../lib/sdk/kernel/index.as';

enum Output {
  Reset,
  Command,
  Rom,
  Data,
  Error,
  Transaction,
}

enum Phase {
  BeforeFirstReset,
  AwaitingPresence,
  Command,
  Rom,
  Search,
  Data,
}

// In microseconds, at standard and at overdrive speed.
const RESET: StaticArray<f64> = [440, 44];
const LONGEST_BIT: StaticArray<f64> = [240, 30];
const LONGEST_ZERO: StaticArray<f64> = [120, 16];
const LONGEST_ONE: StaticArray<f64> = [15, 2];
const PRESENCE_WAIT: StaticArray<f64> = [75, 10];
const SLOT: StaticArray<f64> = [60, 6];
/** A shorter high is no recovery time, and a shorter low no slot. */
const BOUNCE: f64 = 0.5;
const SPIKE: f64 = 0.2;
/** A transaction has no end mark but the next reset. Longer than a temperature conversion, during which a master waits. */
const IDLE: f64 = 1e6;

/** A longer transaction is split into several packets. */
const PACKET_BYTES = 4096;
const DATA = heap.alloc(PACKET_BYTES);

let samplesInMicrosecond: f64 = 0;
let speed = 0;
let phase = Phase.BeforeFirstReset;

let isPulseOpen = false;
let fellAt: f64 = 0;
let roseAt: f64 = 0;
/** A fall before this continues the open pulse. */
let settlesAt: f64 = Infinity;
let resetStart: f64 = 0;
let resetEnd: f64 = 0;
let unitStart: f64 = 0;
let bitCount = 0;
let shifted: u64 = 0;
let status = OK;

let command = -1;
let rom: u64 = 0;
let hasRom = false;
let dataCount = 0;
let packetStart: f64 = 0;
let packetEnd: f64 = 0;
let isPacketOpen = false;

export function start(sampleRate: f64, sample: f64, levels: i32): void {
  samplesInMicrosecond = sampleRate / 1e6;
  speed = option('overdrive') as i32;
  fellAt = sample;
  isPulseOpen = levels == 0;
}

export function push(count: i32, known: f64): void {
  for (let index = 0; index < count; index++) {
    const sample = sampleAt(index);
    advance(sample);
    if (levelsAt(index) == 1) rise(sample);
    else {
      if (!isPulseOpen) fellAt = sample;
      isPulseOpen = true;
      settlesAt = Infinity;
    }
  }
  advance(known);
  flush();
}

export function finish(): void {
  if (settlesAt < Infinity) closePulse();
  closePacket();
  flush();
}

/** A slow or ringing edge crosses the threshold several times, and no slot begins before the last was sampled. */
function rise(sample: f64): void {
  roseAt = sample;
  settlesAt = sample + BOUNCE * samplesInMicrosecond;
  if (!isSpike()) settlesAt = max(settlesAt, fellAt + LONGEST_ONE[speed] * samplesInMicrosecond);
}

function isSpike(): bool {
  return roseAt - fellAt < SPIKE * samplesInMicrosecond;
}

function advance(now: f64): void {
  if (now >= settlesAt) {
    timeOut(settlesAt);
    closePulse();
  }
  timeOut(now);
}

function timeOut(now: f64): void {
  if (phase == Phase.AwaitingPresence) {
    const waited = ((isPulseOpen ? fellAt : now) - resetEnd) / samplesInMicrosecond;
    if (waited > PRESENCE_WAIT[speed]) endReset(resetEnd, false);
  }
  if (isPacketOpen && (now - packetEnd) / samplesInMicrosecond > IDLE) closePacket();
}

function closePulse(): void {
  isPulseOpen = false;
  settlesAt = Infinity;
  if (isSpike()) return;
  const low = (roseAt - fellAt) / samplesInMicrosecond;
  if (phase == Phase.AwaitingPresence) {
    endReset(roseAt, true);
    if (low < RESET[0]) return;
  }
  if (low >= RESET[speed] && (low >= RESET[0] || low < LONGEST_BIT[0])) {
    if (low >= RESET[0]) speed = 0;
    closePacket();
    phase = Phase.AwaitingPresence;
    resetStart = fellAt;
    resetEnd = roseAt;
  } else if (phase == Phase.BeforeFirstReset) return;
  else if (low > LONGEST_BIT[speed]) {
    begin(Output.Error, 0, fellAt, roseAt, WARNING);
    commit();
  } else takeSlot(low);
}

function endReset(end: f64, hasPresence: bool): void {
  begin(Output.Reset, 0, resetStart, end, hasPresence ? OK : WARNING);
  putFlag(hasPresence);
  commit();
  phase = Phase.Command;
  bitCount = 0;
  hasRom = false;
}

function takeSlot(low: f64): void {
  const bit: u64 = low < LONGEST_ONE[speed] ? 1 : 0;
  const end = max(roseAt, fellAt + Math.round(SLOT[speed] * samplesInMicrosecond));
  if (bitCount == 0) {
    unitStart = fellAt;
    shifted = 0;
    status = OK;
  }
  if (low > LONGEST_ZERO[speed]) status = WARNING;
  // A search sends each bit, its complement, and then the master's choice.
  if (phase != Phase.Search) shifted |= bit << bitCount;
  else if (bitCount % 3 == 2) shifted |= bit << (bitCount / 3);
  if (++bitCount < (phase == Phase.Search ? 192 : phase == Phase.Rom ? 64 : 8)) return;

  bitCount = 0;
  if (dataCount == PACKET_BYTES) closePacket();
  if (!isPacketOpen) packetStart = phase == Phase.Command ? resetStart : unitStart;
  isPacketOpen = true;
  packetEnd = end;
  if (phase == Phase.Rom || phase == Phase.Search) {
    begin(Output.Rom, 0, unitStart, end, status);
    putWide((rom = shifted));
    hasRom = true;
    phase = Phase.Data;
  } else {
    begin(phase == Phase.Command ? Output.Command : Output.Data, 0, unitStart, end, status);
    put(shifted as f64);
    if (phase == Phase.Command) obey(shifted as i32);
    else store<u8>(DATA + dataCount++, shifted as u8);
  }
  commit();
}

function obey(romCommand: i32): void {
  command = romCommand;
  const isOverdriveMatch = command == 0x69;
  if (isOverdriveMatch || command == 0x3c) speed = 1;
  const isReadOrMatch = command == 0x33 || command == 0x0f || command == 0x55 || isOverdriveMatch;
  phase = isReadOrMatch ? Phase.Rom : command == 0xf0 || command == 0xec ? Phase.Search : Phase.Data;
}

function closePacket(): void {
  if (!isPacketOpen) return;
  begin(Output.Transaction, 0, packetStart, packetEnd);
  put(command);
  if (hasRom) putWide(rom);
  else put(0);
  putBytes(DATA, dataCount);
  commit();
  isPacketOpen = false;
  dataCount = 0;
}
