import { TaplineError } from '../../model/errors.ts';
import type { InputFile } from '../input-file.ts';

// Layouts are those of PKWARE's APPNOTE.TXT, sections 4.3 and 4.5.3.
export const SIGNATURE = {
  local: 0x04034b50,
  central: 0x02014b50,
  end: 0x06054b50,
  end64: 0x06064b50,
  locator64: 0x07064b50,
  descriptor: 0x08074b50,
};
export const LOCAL_HEADER_BYTES = 30;
const HAS_DESCRIPTOR = 8;
const IN_ZIP64 = 0xffffffff;
const MAX_DIRECTORY_BYTES = 64 << 20;

export interface ZipEntry {
  name: string;
  flags: number;
  method: number;
  crc: number;
  compressedSize: number;
  size: number;
  headerOffset: number;
}

export interface ZipDirectory {
  /** Of entries with one name, the last. */
  entries: Map<string, ZipEntry>;
  /** False if the archive's own list was lost, and the entries are those found from the start. */
  isIntact: boolean;
}

export function readZipDirectory(file: InputFile): ZipDirectory {
  const listed = readCentralDirectory(file);
  const entries = listed ?? walkLocalHeaders(file);
  return { entries: new Map(entries.map((entry) => [entry.name, entry])), isIntact: listed !== undefined };
}

function signatureBytes(signature: number): Buffer {
  return Buffer.from(Uint32Array.of(signature).buffer);
}

function readCentralDirectory(file: InputFile): ZipEntry[] | undefined {
  const tail = file.read(Math.max(0, file.size - 65_600), 65_600);
  const end = tail.lastIndexOf(signatureBytes(SIGNATURE.end), -22);
  if (end < 0) return undefined;
  let [length, offset] = [tail.readUInt32LE(end + 12), tail.readUInt32LE(end + 16)];
  if (end >= 20 && tail.readUInt32LE(end - 20) === SIGNATURE.locator64) {
    const end64 = file.read(Number(tail.readBigUInt64LE(end - 12)), 56);
    if (end64.length < 56 || end64.readUInt32LE(0) !== SIGNATURE.end64) return undefined;
    [length, offset] = [Number(end64.readBigUInt64LE(40)), Number(end64.readBigUInt64LE(48))];
  }
  if (offset + length > file.size) return undefined;
  if (length > MAX_DIRECTORY_BYTES)
    throw new TaplineError(`${file.path} lists more than 64 MB of entries. Split the capture.`);

  const directory = file.read(offset, length);
  const entries: ZipEntry[] = [];
  for (let at = 0; at < length;) {
    if (at + 46 > length || directory.readUInt32LE(at) !== SIGNATURE.central) return undefined;
    const entry = readEntry(directory, at + 8, at + 46, directory.readUInt32LE(at + 42));
    entries.push(entry);
    at += 46 + directory.readUInt16LE(at + 28) + directory.readUInt16LE(at + 30) + directory.readUInt16LE(at + 32);
  }
  return entries;
}

/** Local and central headers share these fields, which begin with the flags at `at`. */
function readEntry(header: Buffer, at: number, nameAt: number, headerOffset: number): ZipEntry {
  const extraAt = nameAt + header.readUInt16LE(at + 20);
  const entry: ZipEntry = {
    name: header.toString('utf8', nameAt, extraAt),
    flags: header.readUInt16LE(at),
    method: header.readUInt16LE(at + 2),
    crc: header.readUInt32LE(at + 8),
    compressedSize: header.readUInt32LE(at + 12),
    size: header.readUInt32LE(at + 16),
    headerOffset,
  };
  const extra = header.subarray(extraAt, extraAt + header.readUInt16LE(at + 22));
  for (let field = 0; field + 4 <= extra.length; field += 4 + extra.readUInt16LE(field + 2)) {
    if (extra.readUInt16LE(field) !== 1) continue;
    let wide = field + 4;
    for (const key of ['size', 'compressedSize', 'headerOffset'] as const) {
      if (entry[key] !== IN_ZIP64 || wide + 8 > extra.length) continue;
      entry[key] = Number(extra.readBigUInt64LE(wide));
      wide += 8;
    }
  }
  return entry;
}

function walkLocalHeaders(file: InputFile): ZipEntry[] {
  const entries: ZipEntry[] = [];
  for (let offset = 0; ;) {
    const fixed = file.read(offset, LOCAL_HEADER_BYTES);
    if (fixed.length < LOCAL_HEADER_BYTES || fixed.readUInt32LE(0) !== SIGNATURE.local) return entries;
    const headerBytes = LOCAL_HEADER_BYTES + fixed.readUInt16LE(26) + fixed.readUInt16LE(28);
    const entry = readEntry(file.read(offset, headerBytes), 6, LOCAL_HEADER_BYTES, offset);
    entries.push(entry);
    offset += headerBytes;
    if (entry.flags & HAS_DESCRIPTOR) {
      Object.assign(entry, findDescriptor(file, offset));
      offset += 16;
    }
    offset += entry.compressedSize;
  }
}

/** An entry that was written as a stream has its sizes after its data. */
function findDescriptor(file: InputFile, dataOffset: number): Partial<ZipEntry> {
  const step = 1 << 16;
  for (let from = dataOffset; from < file.size; from += step) {
    const window = file.read(from, step + 15);
    for (let at = -1; (at = window.indexOf(signatureBytes(SIGNATURE.descriptor), at + 1)) >= 0;) {
      const compressedSize = from + at - dataOffset;
      if (at + 16 > window.length || window.readUInt32LE(at + 8) !== compressedSize) continue;
      return { crc: window.readUInt32LE(at + 4), compressedSize, size: window.readUInt32LE(at + 12) };
    }
  }
  return { compressedSize: file.size, size: 0 };
}
