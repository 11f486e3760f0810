import { extname } from 'node:path';
import type { Block, CaptureFormat } from '../model/block.ts';
import { UsageError } from '../model/errors.ts';
import { writeCsv } from './csv/write.ts';
import { writeSr } from './sr/write.ts';
import { writeVcd } from './vcd/write.ts';
import { writeWholeFile } from './whole-file.ts';

type Format = CaptureFormat & { samples: number };

/** Writes a capture in the format of the path's extension. */
export function saveCapture(path: string, format: Format, blocks: Iterable<Block>): void {
  writeWholeFile(path, encode(path, format, blocks));
}

function encode(path: string, format: Format, blocks: Iterable<Block>): Iterable<Uint8Array | string> {
  const { sampleRate } = format;
  switch (extname(path).toLowerCase()) {
    case '.sr':
      return writeSr(format, blocks);
    case '.csv':
      return writeCsv(format, blocks);
    case '.vcd':
      if (sampleRate) return writeVcd({ ...format, sampleRate }, blocks);
      throw new UsageError('A VCD file needs times, and the capture has no sample rate. Give one with --sample-rate.');
    default:
      throw new UsageError(`Cannot tell which format to write to ${path}. End its name in .sr, .vcd or .csv.`);
  }
}
