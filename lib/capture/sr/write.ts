import { crc32, deflateRawSync } from 'node:zlib';
import { type Block, type CaptureFormat, widthOf } from '../../model/block.ts';
import { LimitError } from '../../model/errors.ts';
import { formatMetadata } from './metadata.ts';
import { SIGNATURE } from './zip-directory.ts';

const CHUNK_BYTES = 4 << 20;
const MAX_ENTRIES = 65_000;
const MAX_ARCHIVE_BYTES = 0xffffffff;
const FIRST_OF_JANUARY_1980 = 0x21;

/** The bytes of a sigrok session file. The format has no gaps: the last levels hold across one. */
export function* writeSr(format: CaptureFormat & { samples: number }, blocks: Iterable<Block>): Generator<Uint8Array> {
  const unitSize = Math.ceil(widthOf(format.channels) / 8);
  if (format.samples * unitSize > MAX_ENTRIES * CHUNK_BYTES) throw tooLarge();
  const zip = new ZipWriter();
  yield zip.add('version', Buffer.from('2'));
  yield zip.add('metadata', Buffer.from(formatMetadata(format.sampleRate, format.channels, unitSize)));
  let number = 0;
  for (const chunk of packSamples(blocks, unitSize)) yield zip.add(`logic-1-${++number}`, chunk);
  if (number === 0) yield zip.add('logic-1-1', Buffer.alloc(0));
  yield zip.finish();
}

/** Expands changes to chunks of whole samples. Each chunk is valid until the next is asked for. */
export function* packSamples(blocks: Iterable<Block>, unitSize: number, chunkBytes = CHUNK_BYTES): Generator<Buffer> {
  const chunk = Buffer.allocUnsafe(chunkBytes - (chunkBytes % unitSize));
  let unit: Uint8Array = new Uint8Array(unitSize);
  let position: number | undefined;
  let filled = 0;
  function* holdUntil(sample: number): Generator<Buffer> {
    for (let left = (sample - (position ?? sample)) * unitSize; left > 0;) {
      const length = Math.min(left, chunk.length - filled);
      if (length > 64) chunk.fill(unit, filled, filled + length);
      else for (let byte = 0; byte < length; byte++) chunk[filled + byte] = unit[byte % unitSize];
      left -= length;
      filled = (filled + length) % chunk.length;
      if (filled === 0) yield chunk;
    }
    position = sample;
  }

  for (const { samples, levels, end } of blocks) {
    for (let entry = 0; entry < samples.length; entry++) {
      yield* holdUntil(samples[entry]);
      unit = new Uint8Array(levels.buffer, levels.byteOffset + 8 * entry, unitSize);
    }
    yield* holdUntil(end);
  }
  if (filled > 0) yield chunk.subarray(0, filled);
}

function tooLarge(): LimitError {
  return new LimitError('The capture is too long for a .sr file, which holds every sample. Write a .vcd file instead.');
}

export class ZipWriter {
  private readonly directory: Buffer[] = [];
  private offset = 0;

  /** The bytes of one more entry. */
  add(name: string, content: Buffer): Buffer {
    const compressed = deflateRawSync(content);
    // The fields that the local and the central header share.
    const shared = Buffer.alloc(26);
    shared.writeUInt16LE(20, 0);
    shared.writeUInt16LE(8, 4);
    shared.writeUInt16LE(FIRST_OF_JANUARY_1980, 8);
    shared.writeUInt32LE(crc32(content), 10);
    shared.writeUInt32LE(compressed.length, 14);
    shared.writeUInt32LE(content.length, 18);
    shared.writeUInt16LE(name.length, 22);
    const central = [words(SIGNATURE.central), Buffer.of(20, 0), shared, Buffer.alloc(10), words(this.offset)];
    this.directory.push(Buffer.concat([...central, Buffer.from(name)]));
    const entry = Buffer.concat([words(SIGNATURE.local), shared, Buffer.from(name), compressed]);
    this.offset += entry.length;
    if (this.offset > MAX_ARCHIVE_BYTES) throw tooLarge();
    return entry;
  }

  finish(): Buffer {
    const directory = Buffer.concat(this.directory);
    const countTwice = this.directory.length * 0x10001;
    return Buffer.concat([
      directory,
      words(SIGNATURE.end, 0, countTwice, directory.length, this.offset),
      Buffer.alloc(2),
    ]);
  }
}

function words(...values: number[]): Buffer {
  return Buffer.from(Uint32Array.from(values).buffer);
}
