import { crc32 } from 'node:zlib';
import type { InputFile } from '../input-file.ts';
import { crcOfRepeats } from './crc-repeat.ts';
import type { Ending, Inflater, Piece } from './inflate.ts';
import { LOCAL_HEADER_BYTES, SIGNATURE, type ZipEntry } from './zip-directory.ts';

const STORED = 0;
const DEFLATED = 8;
const ENCRYPTED = 1;
const NOTHING = new Uint8Array(0);

export class DamagedEntryError extends Error {
  constructor(
    message: string,
    /** True if the bytes that were read are right, and only their continuation is missing. */
    readonly isCutShort = false,
  ) {
    super(message);
  }
}

/** Yields an entry's content, then checks its length and checksum. */
export function* readZipEntry(file: InputFile, entry: ZipEntry, inflater: Inflater, unitSize = 1): Generator<Piece> {
  const cutShort = (): Error => new DamagedEntryError(`the file ends at byte ${file.size}, inside ${entry.name}`, true);
  const header = file.read(entry.headerOffset, LOCAL_HEADER_BYTES);
  if (header.length < LOCAL_HEADER_BYTES) throw cutShort();
  if (header.readUInt32LE(0) !== SIGNATURE.local) {
    throw new DamagedEntryError(`the header of ${entry.name}, at byte ${entry.headerOffset}, is corrupt`);
  }
  if (entry.flags & ENCRYPTED || (entry.method !== STORED && entry.method !== DEFLATED)) {
    throw new DamagedEntryError(`${entry.name} is encrypted, or compressed with something other than deflate`);
  }

  let position = entry.headerOffset + LOCAL_HEADER_BYTES + header.readUInt16LE(26) + header.readUInt16LE(28);
  const end = position + entry.compressedSize;
  const read = (into: Uint8Array): number => {
    const length = file.readInto(into.subarray(0, end - position), position);
    position += length;
    return length;
  };
  const pieces = entry.method === STORED ? readStored(file, position, end) : inflater.inflate(read, unitSize);
  let [crc, size] = [0, 0];
  let step = pieces.next();
  for (; !step.done; step = pieces.next()) {
    const { bytes, unit, repeats } = step.value;
    if (bytes.length > 0) crc = crc32(bytes, crc);
    if (repeats > 0) crc = crcOfRepeats(crc, unit, repeats);
    size += bytes.length + repeats * unitSize;
    yield step.value;
  }
  if (step.value === 'truncated' && end > file.size) throw cutShort();
  if (step.value !== 'done' || size !== entry.size || crc !== entry.crc) {
    const problem = step.value === 'done' ? 'fails its checksum' : 'is corrupt';
    throw new DamagedEntryError(`${entry.name}, from byte ${entry.headerOffset} of the file, ${problem}`);
  }
}

function* readStored(file: InputFile, from: number, to: number): Generator<Piece, Ending> {
  for (const bytes of file.chunks(from, to)) yield { bytes, unit: NOTHING, repeats: 0 };
  return to > file.size ? 'truncated' : 'done';
}
