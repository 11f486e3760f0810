import { basename } from 'node:path';
import { type Channel, MAX_CHANNELS } from '../model/block.ts';
import { TaplineError } from '../model/errors.ts';
import type { Capture, OpenOptions } from './capture.ts';
import type { InputFile } from './input-file.ts';
import { openTimed, type TimedRow } from './timed.ts';

export const SALEAE_MAGIC = '<SALEAE>';
const FEMTOSECONDS_IN_NANOSECOND = 1_000_000n;

/** A channel's level from a time on, in whole nanoseconds; undefined where it has no data. */
interface Step {
  time: number;
  level: number | undefined;
}

/** Opens Logic 2 binary exports, one file for each channel. `digital_3.bin` is channel 3. */
export function openSaleae(files: InputFile[], options: OpenOptions): Capture {
  const channels = files.map((file): Channel => {
    const index = Number(/^digital_(\d+)\.bin$/i.exec(basename(file.path))?.[1] ?? 0);
    if (index >= MAX_CHANNELS) throw new TaplineError(`${file.path} is beyond the limit of 64 channels. Renumber it.`);
    return { index, name: String(index) };
  });
  const rates = files.map(checkHeader);

  function* rows(): Generator<TimedRow> {
    const streams = files.map(readSteps);
    const next = streams.map((stream) => stream.next().value as Step | undefined);
    const levels: (number | undefined)[] = [];
    for (;;) {
      const time = Math.min(...next.map((step) => step?.time ?? Infinity));
      if (time === Infinity) return;
      const words = [0, 0];
      let isGap = false;
      for (const [place, { index }] of channels.entries()) {
        for (; next[place]?.time === time; next[place] = streams[place].next().value)
          levels[place] = next[place]!.level;
        isGap ||= levels[place] === undefined;
        words[index >> 5] |= (levels[place] ?? 0) << (index & 31);
      }
      yield { time: BigInt(time) * FEMTOSECONDS_IN_NANOSECOND, low: words[0], high: words[1], isGap };
    }
  }

  const resolution = (): number => Number(FEMTOSECONDS_IN_NANOSECOND);
  return openTimed({ path: files[0].path, channels, sampleRate: rates.find(Boolean), rows, resolution }, options);
}

/** Returns the sample rate, which only version 1 holds. */
function checkHeader(file: InputFile): number | undefined {
  const header = file.read(0, 36);
  if (header.length < 24 || header.toString('latin1', 0, 8) !== SALEAE_MAGIC)
    throw damage(file, 0, 'its header is not whole');
  const [version, type] = [header.readInt32LE(8), header.readInt32LE(12)];
  if (type !== 0) throw new TaplineError(`${file.path} is an analog export. Export the digital channels instead.`);
  if (version !== 0 && version !== 1) {
    throw new TaplineError(
      `${file.path} is a Saleae export of version ${version}; Tapline reads 0 and 1. Export it as CSV.`,
    );
  }
  const rate = version === 1 && header.length === 36 ? Math.round(header.readDoubleLE(28)) : 0;
  return rate >= 1 && Number.isSafeInteger(rate) ? rate : undefined;
}

function* readSteps(file: InputFile): Generator<Step, undefined> {
  const header = file.read(0, 24);
  const hasChunks = header.readInt32LE(8) === 1;
  const chunkHeaderBytes = hasChunks ? 36 : 28;
  let offset = hasChunks ? 24 : 16;
  let latest = -Infinity;
  const toTime = (seconds: number, at: number): number => {
    const time = Math.round(seconds * 1e9);
    if (!Number.isSafeInteger(time) || time < latest) throw damage(file, at, `the time ${seconds} s is out of order`);
    return (latest = time);
  };

  for (let chunks = hasChunks ? header.readBigUInt64LE(16) : 1n; chunks > 0; chunks--) {
    const chunk = file.read(offset, chunkHeaderBytes);
    if (chunk.length < chunkHeaderBytes) throw damage(file, file.size, 'it ends inside a header');
    let level = chunk.readUInt32LE(0) ? 1 : 0;
    yield { time: toTime(chunk.readDoubleLE(chunkHeaderBytes - 24), offset), level };
    offset += chunkHeaderBytes;
    const end = offset + 8 * Number(chunk.readBigUInt64LE(chunkHeaderBytes - 8));
    for (const times of file.chunks(offset, end)) {
      for (let at = 0; at + 8 <= times.length; at += 8, offset += 8) {
        yield { time: toTime(times.readDoubleLE(at), offset), level: (level ^= 1) };
      }
    }
    if (offset < end) throw damage(file, file.size, 'it ends before its last transition');
    yield { time: toTime(chunk.readDoubleLE(chunkHeaderBytes - 16), offset), level: undefined };
  }
}

function damage(file: InputFile, byte: number, problem: string): TaplineError {
  return new TaplineError(`${file.path} is damaged at byte ${byte}: ${problem}. Export it again.`);
}
