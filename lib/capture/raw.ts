import { type Block, numberedChannels } from '../model/block.ts';
import { parseSampleRate } from '../model/units.ts';
import type { Capture, OpenOptions } from './capture.ts';
import { EdgeFinder } from './edge-finder.ts';
import type { InputFile } from './input-file.ts';

/** Text that sigrok-cli mixes into its binary output. Samples can spell anything, so only the two ends are checked. */
const PREAMBLE = /^(?:META samplerate: (\d+)\n|FRAME-BEGIN\n)*/;
const TRAILER = 'FRAME-END\n';

/** Opens a file of bare samples: channel n is bit n, little-endian. */
export function openRaw(file: InputFile, options: OpenOptions): Capture {
  const channels = numberedChannels(options.channelCount ?? 8);
  const unitSize = Math.ceil(channels.length / 8);
  const head = file.read(0, 256).toString('latin1');
  const preamble = PREAMBLE.exec(head)![0];
  const tail = file.read(Math.max(0, file.size - TRAILER.length), TRAILER.length).toString('latin1');
  const end = file.size - (preamble.includes('FRAME') && tail === TRAILER ? TRAILER.length : 0);
  const stated = parseSampleRate(/\d+/.exec(preamble)?.[0] ?? '0');

  function* blocks(wanted: readonly number[] = channels.map(({ index }) => index)): Generator<Block> {
    const finder = new EdgeFinder(unitSize, wanted);
    for (const chunk of file.chunks(preamble.length, end)) yield* [...finder.write(chunk), ...finder.flush()];
    if (finder.partialBytes > 0) options.warn(`${file.path} ends in a part of a sample, which is dropped.`);
  }

  const samples = Math.floor((end - preamble.length) / unitSize);
  return { sampleRate: options.sampleRate ?? (stated || undefined), channels, samples, blocks };
}
