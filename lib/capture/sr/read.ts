import type { Block, Channel } from '../../model/block.ts';
import { TaplineError } from '../../model/errors.ts';
import { formatQuantity } from '../../model/units.ts';
import type { Capture, OpenOptions } from '../capture.ts';
import { EdgeFinder } from '../edge-finder.ts';
import type { InputFile } from '../input-file.ts';
import { mergeStreams } from '../merge.ts';
import { decodeText } from '../text/encoding.ts';
import { Comparator, measureThreshold, type Threshold } from './analog.ts';
import { Inflater } from './inflate.ts';
import { parseMetadata } from './metadata.ts';
import { Series } from './series.ts';
import { readZipDirectory, type ZipDirectory } from './zip-directory.ts';
import { DamagedEntryError, readZipEntry } from './zip-entry.ts';

const MAX_TEXT_BYTES = 1 << 20;
const FLOAT_BYTES = 4;

/** Opens a sigrok session file, of version 1 or 2. */
export function openSr(file: InputFile, options: OpenOptions): Capture {
  const directory = readZipDirectory(file);
  const metadata = parseMetadata(file.path, readMetadata(file, directory), options);
  const { channels, logicName, unitSize } = metadata;
  const logic = logicName === undefined ? undefined : new Series(file, directory, logicName, unitSize);
  const analogSeries = ({ index }: Channel): Series =>
    new Series(file, directory, `analog-1-${index + 1}`, FLOAT_BYTES);
  if (channels.length === 0) throw new TaplineError(`${file.path} has no channels. Record it again with some enabled.`);
  const samples = (logic ?? analogSeries(channels[0])).samples;

  function thresholdOf(channel: Channel, series: Series): Threshold {
    const given = options.thresholds?.get(channel.name) ?? options.thresholds?.get('');
    if (given !== undefined) return { rising: given, falling: given };
    const measured = measureThreshold(series);
    const volts = formatQuantity((measured.rising + measured.falling) / 2 || 0, 'V', 3);
    options.warn(`${channel.name} is analog: reading it as high above ${volts}. Change that with --threshold.`);
    return measured;
  }

  function* blocks(wanted?: readonly number[]): Generator<Block> {
    const chosen = channels.filter(({ index, analog }) => (wanted ? wanted.includes(index) : !analog || !logic));
    const bits = chosen.filter(({ analog }) => !analog).map(({ index }) => index);
    const streams = chosen
      .filter(({ analog }) => analog)
      .map((channel) => {
        const series = analogSeries(channel);
        if (series.samples !== samples) {
          options.warn(
            `${channel.name} has ${series.samples} samples, the capture ${samples}. Reading stops at the shorter.`,
          );
        }
        return series.blocks(new Comparator(channel.index, thresholdOf(channel, series)), options.warn);
      });
    if (logic && (bits.length > 0 || streams.length === 0)) {
      streams.unshift(logic.blocks(new EdgeFinder(unitSize, bits), options.warn));
    }
    if (streams.length > 0) yield* streams.length === 1 ? streams[0] : mergeStreams(streams);
  }

  return { sampleRate: metadata.sampleRate, channels, samples, blocks };
}

function readMetadata(file: InputFile, directory: ZipDirectory): string {
  const { path } = file;
  const inflater = new Inflater();
  const readText = (name: string): string | undefined => {
    const entry = directory.entries.get(name);
    if (!entry) return undefined;
    const parts: Uint8Array[] = [];
    let length = 0;
    for (const { bytes, repeats } of readZipEntry(file, entry, inflater)) {
      length += bytes.length + repeats;
      if (length > MAX_TEXT_BYTES) throw new DamagedEntryError(`its ${name} entry is larger than 1 MB`);
      parts.push(Uint8Array.from(bytes));
    }
    return decodeText(Buffer.concat(parts));
  };

  try {
    const version = readText('version')?.trim();
    if (version !== undefined && version !== '1' && version !== '2') {
      throw new TaplineError(`${path} is a sigrok file of version ${version.slice(0, 20)}. Save it as version 1 or 2.`);
    }
    const metadata = readText('metadata');
    if (metadata !== undefined) return metadata;
    if (!directory.isIntact) throw new DamagedEntryError(`it ends at byte ${file.size}, and its metadata is lost`);
  } catch (error) {
    if (!(error instanceof DamagedEntryError)) throw error;
    throw new TaplineError(`${path} is damaged: ${error.message}. Copy or record it again.`);
  }
  if (directory.entries.has('meta.json')) {
    throw new TaplineError(`${path} is a Saleae session. In Logic 2, choose File > Export Raw Data, as binary or CSV.`);
  }
  throw new TaplineError(`${path} is a zip archive but not a sigrok capture. Unpack it, and name the capture inside.`);
}
