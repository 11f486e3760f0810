import { closeSync, fstatSync, openSync, readSync } from 'node:fs';
import { fileError, TaplineError } from '../model/errors.ts';

const CHUNK_BYTES = 1 << 18;

/** A file that is read by position, so that several passes and readers can share it. */
export class InputFile {
  readonly size: number;
  private readonly descriptor: number;

  constructor(readonly path: string) {
    try {
      this.descriptor = openSync(path, 'r');
    } catch (error) {
      throw fileError('read', path, error);
    }
    const stats = fstatSync(this.descriptor);
    this.size = stats.size;
    if (stats.isFile()) return;
    this.close();
    if (stats.isDirectory()) throw fileError('read', path, { code: 'EISDIR' });
    throw new TaplineError(`Cannot read ${path}: it is a pipe or a device. Save the capture to a file first.`);
  }

  readInto(buffer: Uint8Array, position: number): number {
    return position < this.size ? readSync(this.descriptor, buffer, 0, buffer.length, position) : 0;
  }

  /** Fewer than `length` bytes where the file ends. */
  read(position: number, length: number): Buffer {
    const buffer = Buffer.allocUnsafe(Math.max(0, Math.min(length, this.size - position)));
    return buffer.subarray(0, this.readInto(buffer, position));
  }

  /** The bytes from `from` up to `to`. Each chunk is valid until the next is asked for. */
  *chunks(from = 0, to = this.size): Generator<Buffer> {
    const buffer = Buffer.allocUnsafe(Math.max(0, Math.min(CHUNK_BYTES, to - from)));
    while (from < to) {
      const length = this.readInto(buffer.subarray(0, to - from), from);
      if (length === 0) return;
      from += length;
      yield buffer.subarray(0, length);
    }
  }

  close(): void {
    closeSync(this.descriptor);
  }
}
