// One frame of ISO 11898-1:2015, or of the Bosch CAN FD that preceded it.
import { begin, commit, ERROR, OK, put } from '../../../lib/sdk/kernel/index.as';
import { BitReader, DOMINANT, RECESSIVE } from './bits.as';

export enum Output {
  Frame,
  Message,
  Error,
  Overload,
  Part,
}

export enum Fault {
  None = -1,
  ErrorFrame,
  Stuffing,
  Form,
  Noise,
}

enum Part {
  Sof,
  BaseId,
  RtrOrSrr,
  Ide,
  ExtendedId,
  Rtr,
  Fdf,
  Reserved,
  Brs,
  Esi,
  Dlc,
  Data,
  StuffCount,
  Crc,
  CrcDelimiter,
  Ack,
  AckDelimiter,
  Eof,
}

const FD_LENGTHS: StaticArray<u8> = [12, 16, 20, 24, 32, 48, 64];

class Crc {
  value: i32 = 0;

  constructor(
    readonly width: i32,
    readonly polynomial: i32,
  ) {}

  add(bit: i32): void {
    const feedback = ((this.value >> (this.width - 1)) ^ bit) & 1;
    this.value = ((this.value << 1) ^ (feedback ? this.polynomial : 0)) & ((1 << this.width) - 1);
  }
}

export class Frame {
  readonly bits: BitReader = new BitReader();
  nominalWidth: f64 = 0;
  fastWidth: f64 = 0;

  id: i32 = 0;
  isExtended: bool = false;
  isRemote: bool = false;
  isFd: bool = false;
  switchesRate: bool = false;
  dlc: i32 = 0;
  length: i32 = 0;
  readonly data: usize = heap.alloc(64);
  isCrcOk: bool = false;
  isAcknowledged: bool = false;
  /** True once everything up to the acknowledge slot has been read. */
  isWhole: bool = false;
  ackAt: f64 = 0;
  fault: Fault = Fault.None;

  private isIso: bool = true;
  private emitsParts: bool = false;
  private stuffBits: i32 = 0;
  /** From the stuff count on, FD has a stuff bit before every fourth bit; -1 until then. */
  private fixedBits: i32 = -1;
  private readonly crc15: Crc = new Crc(15, 0x4599);
  private readonly crc17: Crc = new Crc(17, 0x1685b);
  private readonly crc21: Crc = new Crc(21, 0x102899);

  /** Reads the frame that starts at a falling edge, as far as it is free of faults. */
  read(edge: i32, samplePoint: f64, isIso: bool, emitsParts: bool): void {
    this.bits.reset(edge, this.nominalWidth, samplePoint);
    this.isIso = isIso;
    this.emitsParts = emitsParts;
    this.fault = Fault.None;
    this.isWhole = this.isCrcOk = this.switchesRate = false;
    this.stuffBits = this.crc15.value = 0;
    this.fixedBits = -1;
    this.crc17.value = isIso ? 1 << 16 : 0;
    this.crc21.value = isIso ? 1 << 20 : 0;

    if (this.field(Part.Sof, 1) == RECESSIVE) this.fault = Fault.Noise;
    this.readHeader();
    for (let index = 0; index < this.length; index++) store<u8>(this.data + index, this.field(Part.Data, 8));
    this.readCrc();
    this.readTrailer();
  }

  private readHeader(): void {
    this.id = this.field(Part.BaseId, 11);
    this.isRemote = this.field(Part.RtrOrSrr, 1) == RECESSIVE;
    this.isExtended = this.field(Part.Ide, 1) == RECESSIVE;
    if (this.isExtended) {
      this.id = (this.id << 18) | this.field(Part.ExtendedId, 18);
      this.isRemote = this.field(Part.Rtr, 1) == RECESSIVE;
    }
    this.isFd = this.field(Part.Fdf, 1) == RECESSIVE;
    if (this.isFd || this.isExtended) this.field(Part.Reserved, 1);
    if (this.isFd) {
      this.isRemote = false;
      this.switchesRate = this.field(Part.Brs, 1) == RECESSIVE;
      if (this.switchesRate) this.bits.switchRate(this.fastWidth);
      this.field(Part.Esi, 1);
    }
    this.dlc = this.field(Part.Dlc, 4);
    this.length = this.isRemote ? 0 : this.dlc <= 8 ? this.dlc : this.isFd ? (FD_LENGTHS[this.dlc - 9] as i32) : 8;
  }

  private readCrc(): void {
    let isCountOk = true;
    if (this.isFd) this.fixedBits = 0;
    if (this.isFd && this.isIso) {
      const gray = (this.stuffBits & 7) ^ ((this.stuffBits & 7) >> 1);
      const expected = (gray << 1) | (popcnt(gray) & 1);
      isCountOk = this.field(Part.StuffCount, 4, expected) == expected;
    }
    const crc = !this.isFd ? this.crc15 : this.length <= 16 ? this.crc17 : this.crc21;
    const expected = crc.value;
    this.isCrcOk = this.field(Part.Crc, crc.width, expected) == expected && isCountOk && this.fault == Fault.None;
    if (!this.isFd) this.skipStuffBit();
  }

  private readTrailer(): void {
    const bits = this.bits;
    if (this.field(Part.CrcDelimiter, 1, RECESSIVE) == DOMINANT) this.fail(Fault.Form);
    if (this.fault != Fault.None) {
      // The checksum vouches for the content even if the frame is then rejected.
      this.isWhole = this.isCrcOk;
      this.isAcknowledged = false;
      this.ackAt = bits.sampledAt;
      return;
    }
    if (this.switchesRate) bits.switchRate(this.nominalWidth);
    // FD allows for an acknowledgement that comes a bit late, or lasts two.
    if (this.isFd && this.peek(0) == RECESSIVE && this.peek(1) == DOMINANT && this.peek(3) == RECESSIVE) bits.read();
    this.isAcknowledged = this.field(Part.Ack, 1) == DOMINANT;
    this.isWhole = true;
    this.ackAt = bits.sampledAt;
    if (this.isFd && this.peek(0) == DOMINANT && this.peek(1) == RECESSIVE) bits.read();
    if (this.field(Part.AckDelimiter, 1, RECESSIVE) == DOMINANT) this.fail(Fault.Form);
    // A dominant last bit is no error: it begins an overload frame.
    if (this.field(Part.Eof, 6, 0x3f) != 0x3f) this.fail(Fault.Form);
  }

  private peek(bitsAhead: i32): i32 {
    return this.bits.levelAt(this.bits.nextStart + (bitsAhead + this.bits.samplePoint) * this.bits.bitWidth);
  }

  private fail(fault: Fault): void {
    if (this.fault == Fault.None) this.fault = fault;
  }

  private skipStuffBit(): void {
    if (this.fault != Fault.None || this.bits.run != 5) return;
    const bit = this.bits.read();
    if (this.bits.run > 5) this.fail(Fault.Stuffing);
    this.stuffBits++;
    this.crc17.add(bit);
    this.crc21.add(bit);
  }

  private stuffedBit(): i32 {
    if (this.fixedBits < 0) this.skipStuffBit();
    else if (this.fixedBits++ % 4 == 0) {
      this.bits.read();
      if (this.bits.run > 1) this.fail(Fault.Stuffing);
    }
    if (this.fault != Fault.None) return DOMINANT;
    const bit = this.bits.read();
    this.crc15.add(bit);
    this.crc17.add(bit);
    this.crc21.add(bit);
    return bit;
  }

  /** Reads a field; 0 after a fault. `expected` is its only right value, if it has one. */
  private field(part: Part, width: i32, expected: i32 = -1): i32 {
    let value = 0;
    let start: f64 = 0;
    for (let index = 0; index < width && this.fault == Fault.None; index++) {
      value = (value << 1) | (part <= Part.Crc ? this.stuffedBit() : this.bits.read());
      if (index == 0) start = this.bits.nextStart - this.bits.bitWidth;
    }
    if (this.fault != Fault.None) return 0;
    if (this.emitsParts) {
      const isWrong = expected >= 0 && value != expected;
      begin(Output.Part, 0, Math.round(start), Math.round(this.bits.nextStart), isWrong ? ERROR : OK);
      put(part);
      put(value);
      put(isWrong ? (expected as f64) : NaN);
      commit();
    }
    return value;
  }
}
