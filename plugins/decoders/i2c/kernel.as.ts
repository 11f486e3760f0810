// I2C, after NXP's UM10204.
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
  sampleAt,
  WARNING,
} from '../../../lib/sdk/kernel/index.as';
export { input } from '../../../lib/sdk/kernel/index.as';

enum Output {
  Start,
  Restart,
  Stop,
  Ack,
  Nack,
  Address,
  Data,
  Transfer,
}

const SCL_BIT = 1;
const SDA_BIT = 2;
const SDA = 1;
/** A longer transfer is split into several packets. */
const PACKET_BYTES = 4096;
const WRITTEN = heap.alloc(PACKET_BYTES);
const READ = heap.alloc(PACKET_BYTES);
/** For each address, the first byte last written to it, plus one: by custom, the register that a read refers to. */
const REGISTERS = memory.data(256, 2);

let levels = 0;
let isInTransfer = false;
let expectsAddress = false;
let isRead = false;
let bitCount = 0;
let shifted = 0;
let conditionAt: f64 = 0;
let byteStart: f64 = 0;
let lastClock: f64 = 0;
let bitWidth: f64 = 0;

let packetAddress = -1;
let packetStart: f64 = 0;
let writtenCount = 0;
let readCount = 0;
let isAcknowledged = true;
let wasAddress = false;

let spikeWidth: f64 = 0;
/** When each line left the level in `levels`; Infinity while it is at that level. */
let sclLeftAt: f64 = Infinity;
let sdaLeftAt: f64 = Infinity;

export function start(sampleRate: f64, _sample: f64, initialLevels: i32): void {
  levels = initialLevels;
  spikeWidth = Math.floor(option('spike_filter') * sampleRate + 1e-6);
}

export function push(count: i32, known: f64): void {
  for (let index = 0; index < count; index++) {
    if (spikeWidth > 0) filter(sampleAt(index), levelsAt(index));
    else change(sampleAt(index), levelsAt(index));
  }
  if (spikeWidth > 0) settle(known);
  flush();
}

export function finish(): void {
  settle(f64.MAX_VALUE);
  flush();
}

/** Passes on the edges that have lasted longer than a spike by `now`. */
function settle(now: f64): void {
  for (let at = min(sclLeftAt, sdaLeftAt); at + spikeWidth < now; at = min(sclLeftAt, sdaLeftAt)) {
    const flipped = (sclLeftAt == at ? SCL_BIT : 0) | (sdaLeftAt == at ? SDA_BIT : 0);
    if (flipped & SCL_BIT) sclLeftAt = Infinity;
    if (flipped & SDA_BIT) sdaLeftAt = Infinity;
    change(at, levels ^ flipped);
  }
}

function filter(sample: f64, raw: i32): void {
  settle(sample);
  sclLeftAt = (raw ^ levels) & SCL_BIT ? min(sclLeftAt, sample) : Infinity;
  sdaLeftAt = (raw ^ levels) & SDA_BIT ? min(sdaLeftAt, sample) : Infinity;
}

function change(sample: f64, now: i32): void {
  const changed = levels ^ now;
  levels = now;
  if (!(now & SCL_BIT)) return;
  if (isInTransfer && changed & SCL_BIT) clock(sample, now >> 1);
  else if (changed & SDA_BIT && !(now & SDA_BIT)) startCondition(sample);
  else if (changed & SDA_BIT && isInTransfer) stopCondition(sample);
}

function mark(output: Output, start: f64, end: f64): void {
  begin(output, SDA, start, end);
  commit();
}

function startCondition(sample: f64): void {
  mark(isInTransfer ? Output.Restart : Output.Start, sample, sample);
  isInTransfer = expectsAddress = true;
  conditionAt = sample;
  bitCount = 0;
}

function stopCondition(sample: f64): void {
  mark(Output.Stop, sample, sample);
  isInTransfer = false;
  closePacket(sample);
}

function clock(sample: f64, bit: i32): void {
  if (bitCount == 8) {
    mark(bit ? Output.Nack : Output.Ack, sample, sample + bitWidth);
    // A master ends every read with a NACK; that is no refusal.
    if (bit && (wasAddress || !isRead)) isAcknowledged = false;
    bitCount = 0;
    return;
  }
  if (bitCount == 0) byteStart = sample;
  // The shortest period in the byte, since a slave may stretch any one of them.
  else bitWidth = bitCount == 1 ? sample - lastClock : min(bitWidth, sample - lastClock);
  lastClock = sample;
  shifted = (shifted << 1) | bit;
  if (++bitCount < 8) return;

  const byte = shifted & 0xff;
  wasAddress = expectsAddress;
  expectsAddress = false;
  if (wasAddress) isRead = (byte & 1) == 1;
  begin(wasAddress ? Output.Address : Output.Data, SDA, byteStart, sample + bitWidth);
  put(wasAddress ? byte >> 1 : byte);
  putFlag(isRead);
  commit();
  if (wasAddress) addressPacket(byte >> 1);
  else addToPacket(byte);
}

/** A write and the read that follows it, after a repeated start, make one packet. */
function addressPacket(address: i32): void {
  if (address == packetAddress && isRead && readCount == 0 && isAcknowledged) return;
  closePacket(conditionAt);
  packetAddress = address;
  packetStart = conditionAt;
}

function addToPacket(byte: i32): void {
  if ((isRead ? readCount : writtenCount) == PACKET_BYTES) {
    const address = packetAddress;
    closePacket(byteStart);
    packetAddress = address;
    packetStart = byteStart;
    store<u16>(REGISTERS + 2 * address, 0);
  } else if (!isRead && writtenCount == 0) store<u16>(REGISTERS + 2 * packetAddress, byte + 1);
  store<u8>(isRead ? READ + readCount++ : WRITTEN + writtenCount++, byte);
}

function closePacket(end: f64): void {
  if (packetAddress < 0) return;
  const register = (load<u16>(REGISTERS + 2 * packetAddress) as i32) - 1;
  begin(Output.Transfer, SDA, packetStart, end, isAcknowledged ? OK : WARNING);
  put(packetAddress);
  put(register >= 0 && writtenCount + readCount > 0 ? (register as f64) : NaN);
  putBytes(WRITTEN, writtenCount);
  putBytes(READ, readCount);
  putFlag(isAcknowledged);
  commit();
  packetAddress = -1;
  writtenCount = readCount = 0;
  isAcknowledged = true;
}
