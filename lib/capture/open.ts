import { readdirSync, statSync } from 'node:fs';
import { basename, dirname, extname, join } from 'node:path';
import { TaplineError } from '../model/errors.ts';
import type { Capture, OpenOptions } from './capture.ts';
import { openCsv } from './csv/read.ts';
import { InputFile } from './input-file.ts';
import { openRaw } from './raw.ts';
import { openSaleae, SALEAE_MAGIC } from './saleae.ts';
import { openSr } from './sr/read.ts';
import { decodeText } from './text/encoding.ts';
import { openVcd } from './vcd/read.ts';

const SALEAE_CHANNEL_FILE = /^digital_(\d+)\.bin$/i;
const RAW_EXTENSIONS = ['.bin', '.raw', '.dat', '.logic'];

export interface CaptureFile extends Capture {
  close(): void;
}

/** Opens a capture of any known format, told by its content and else by its extension. */
export function openCapture(path: string, options: OpenOptions): CaptureFile {
  const files: InputFile[] = [];
  const close = (): void => files.splice(0).forEach((file) => file.close());
  try {
    for (const part of partsOf(path)) files.push(new InputFile(part));
    return { ...openByContent(files, options), fileBytes: files.reduce((sum, { size }) => sum + size, 0), close };
  } catch (error) {
    close();
    throw error;
  }
}

/** A Saleae export is a folder with a file for each channel; the folder or any of those files stands for all. */
function partsOf(path: string): string[] {
  const stats = statSync(path, { throwIfNoEntry: false });
  const isFolder = stats?.isDirectory();
  if (!stats || (!isFolder && !SALEAE_CHANNEL_FILE.test(basename(path)))) return [path];
  const folder = isFolder ? path : dirname(path);
  const numberOf = (name: string): number => Number(SALEAE_CHANNEL_FILE.exec(name)?.[1]);
  const names = readdirSync(folder);
  const parts = names.filter((name) => numberOf(name) >= 0).sort((a, b) => numberOf(a) - numberOf(b));
  if (parts.length > 0) return parts.map((name) => join(folder, name));
  return [names.includes('digital.csv') ? join(folder, 'digital.csv') : path];
}

function openByContent(files: InputFile[], options: OpenOptions): Capture {
  const [file] = files;
  const { path } = file;
  if (file.size === 0) throw new TaplineError(`${path} is empty. Record or copy it again.`);
  const head = file.read(0, 4096);
  const extension = extname(path).toLowerCase();
  if (head.toString('latin1', 0, 8) === SALEAE_MAGIC) return openSaleae(files, options);
  if (head.toString('latin1', 0, 4) === 'PK\x03\x04') return openSr(file, options);
  if (RAW_EXTENSIONS.includes(extension)) return openRaw(file, options);
  if (extension === '.sr') {
    throw new TaplineError(
      `${path} is damaged, or not a sigrok capture: it is no zip archive. Copy or record it again.`,
    );
  }
  if (head[0] === 0x1f && head[1] === 0x8b)
    throw new TaplineError(`${path} is compressed. Unpack it with gunzip first.`);
  const looksLikeVcd = /^\s*\$(date|version|timescale|scope|comment|var)\s/m.test(decodeText(head));
  if (extension === '.vcd' || looksLikeVcd) return openVcd(file, options);
  if (['.csv', '.tsv', '.txt'].includes(extension)) return openCsv(file, options);
  if (options.channelCount !== undefined) return openRaw(file, options);
  throw new TaplineError(
    `${path} is in no known format. Use .sr, .vcd, .csv or a Saleae export; for raw samples, add --channels.`,
  );
}
