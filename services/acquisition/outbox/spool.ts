import { closeSync, mkdirSync, openSync, readdirSync, readFileSync, rmSync, statSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { crc32 } from 'node:zlib';
import { fileError, TaplineError } from '../../../lib/model/errors.ts';
import { log } from '../../../lib/service/log.ts';

/** A segment is this, whose last byte is the format's version, and then messages, each after its length and CRC-32. */
const MAGIC = Buffer.from('TAPSPOOL\x01', 'latin1');
const HEADER_BYTES = 8;
const SEGMENT_BYTES = 4 << 20;

interface Segment {
  number: number;
  bytes: number;
}

/** A queue of messages on disk, in numbered segments. One is deleted when its last message has been taken. */
export class Spool {
  private readonly segments: Segment[];
  private writing: number | undefined;
  /** What is left of the first segment, once it has been read. */
  private loaded: Buffer[] = [];

  constructor(
    private readonly folder: string,
    readonly limit: number,
  ) {
    try {
      mkdirSync(folder, { recursive: true, mode: 0o700 });
      const numbers = readdirSync(folder).flatMap((name) => (/^\d+\.spool$/.test(name) ? parseInt(name) : []));
      this.segments = numbers
        .sort((a, b) => a - b)
        .map((number) => ({ number, bytes: statSync(this.pathOf(number)).size }));
    } catch (error) {
      throw fileError('keep a spool in', folder, error);
    }
  }

  get bytes(): number {
    return this.segments.reduce((sum, { bytes }) => sum + bytes, 0);
  }

  get isEmpty(): boolean {
    return this.segments.length === 0;
  }

  /** Throws if the disk does not take it. A message that is half written fails its checksum, and ends its segment. */
  append(message: Uint8Array): void {
    if ((this.segments.at(-1)?.bytes ?? 0) >= Math.min(SEGMENT_BYTES, this.limit / 8)) this.seal();
    const header = Buffer.from(Uint32Array.of(message.length, crc32(message)).buffer);
    const bytes = Buffer.concat([...(this.writing === undefined ? [MAGIC] : []), header, message]);
    try {
      if (this.writing === undefined) {
        const number = (this.segments.at(-1)?.number ?? 0) + 1;
        this.writing = openSync(this.pathOf(number), 'w');
        this.segments.push({ number, bytes: 0 });
      }
      writeFileSync(this.writing, bytes);
      this.segments.at(-1)!.bytes += bytes.length;
    } catch (error) {
      this.seal();
      throw fileError('write to', this.folder, error);
    }
  }

  /** The oldest messages: the rest of the first segment. Empty only if the spool is. */
  oldest(): readonly Buffer[] {
    while (this.loaded.length === 0 && !this.isEmpty) {
      if (this.segments.length === 1) this.seal();
      this.loaded = this.read(this.pathOf(this.segments[0].number));
      this.drop(0);
    }
    return this.loaded;
  }

  /** Takes away the first `count` of `oldest`. */
  drop(count: number): void {
    this.loaded.splice(0, count);
    if (this.loaded.length === 0) rmSync(this.pathOf(this.segments.shift()!.number), { force: true });
  }

  seal(): void {
    if (this.writing !== undefined) closeSync(this.writing);
    this.writing = undefined;
  }

  private read(path: string): Buffer[] {
    const bytes = readFileSync(path);
    const version = MAGIC.length - 1;
    if (bytes.subarray(0, version).equals(MAGIC.subarray(0, version)) && bytes[version] > MAGIC[version]) {
      throw new TaplineError(`${path} was written by a newer Tapline. Upgrade this one.`);
    }
    const messages: Buffer[] = [];
    let at = MAGIC.length;
    while (at + HEADER_BYTES < bytes.length) {
      const message = bytes.subarray(at + HEADER_BYTES, at + HEADER_BYTES + bytes.readUInt32LE(at));
      if (message.length === 0 || crc32(message) !== bytes.readUInt32LE(at + 4)) break;
      messages.push(message);
      at += HEADER_BYTES + message.length;
    }
    if (at < bytes.length)
      log('warning', `${path} is cut short or damaged: its last ${bytes.length - at} bytes are lost.`);
    return messages;
  }

  private pathOf(number: number): string {
    return join(this.folder, `${String(number).padStart(10, '0')}.spool`);
  }
}
