import { extname } from 'node:path';
import { saveCapture } from '../../lib/capture/save.ts';
import { streamWholeFile } from '../../lib/capture/whole-file.ts';
import { type Block, widthOf } from '../../lib/model/block.ts';
import { LimitError, NotFoundError, UsageError } from '../../lib/model/errors.ts';
import { formatTime } from '../../lib/model/time.ts';
import { formatCount } from '../../lib/model/units.ts';
import type { Command } from '../command.ts';
import { printable, printLine, withProgress } from '../output/terminal.ts';
import { devicePath, Gateway, RANGE_FLAGS, rangeOf, STACK_FLAGS, STACK_VARIABLES } from '../stack/gateway.ts';
import { type StoredRun, StoredSamples } from '../stack/stored-samples.ts';

const MAX_FILES = 1000;
/** A .sr file holds every sample, and PulseView loads them all into memory. */
const MAX_SR_BYTES = 16e9;

export const command: Command = {
  operands: ['DEVICE'],
  flags: {
    output: { short: 'o', value: 'FILE', help: 'Samples as .sr or .vcd; channels as .csv or .parquet' },
    ...RANGE_FLAGS,
    channel: { value: 'DECODER/TITLE', help: 'Only this channel; may be repeated' },
    ...STACK_FLAGS,
  },
  fromEnvironment: STACK_VARIABLES,
  examples: ['bench --from -5m -o bench.sr', 'bench --from -30d --channel sht3x/Temperature -o month.parquet'],

  async run(given) {
    const output = given.required('output', 'capture.sr');
    const extension = extname(output).toLowerCase();
    const isChannels = extension === '.csv' || extension === '.parquet';
    if (!isChannels && extension !== '.sr' && extension !== '.vcd')
      throw new UsageError(`Cannot tell what to write to ${output}. End its name in .sr, .vcd, .csv or .parquet.`);
    if (!isChannels && given.text('channel'))
      throw new UsageError('--channel goes with .csv and .parquet. A capture file has every logic channel.');
    const gateway = new Gateway(given);
    if (isChannels) {
      const query = { ...rangeOf(given), channel: given.all('channel') };
      return streamWholeFile(
        output,
        (await gateway.download(devicePath(given.operands[0], `/channels${extension}`), query)).chunks,
      );
    }

    const stored = await StoredSamples.fetch(gateway, given, (runs) => checkSize(runs, extension));
    const { runs } = stored;
    if (runs.length === 0) throw new NotFoundError('That range holds no sample. Choose a longer one.');
    for (const [index, run] of runs.entries()) {
      const number = String(index + 1).padStart(String(runs.length).length, '0');
      const path = runs.length === 1 ? output : `${output.slice(0, -extension.length)}-${number}${extname(output)}`;
      const samples = run.end - run.start;
      saveCapture(
        path,
        { ...run, samples },
        withProgress('Writing', fromZero(stored.blocksOf(run), run.start), samples),
      );
      printLine(`${printable(path)}: ${formatCount(samples)} samples from ${formatTime(run.clock.timeUs)}`);
    }
  },
};

function checkSize(runs: StoredRun[], extension: string): void {
  if (runs.length > MAX_FILES)
    throw new LimitError(`That range has more than ${MAX_FILES} unbroken runs. Choose a shorter one.`);
  const bytes = runs.reduce(
    (sum, { start, end, channels }) => sum + (end - start) * Math.ceil(widthOf(channels) / 8),
    0,
  );
  if (extension === '.sr' && bytes > MAX_SR_BYTES)
    throw new LimitError(
      'That range unpacks to more than 16 GB, too much for .sr. Choose a shorter one, or write .vcd, which holds only the edges.',
    );
}

function* fromZero(blocks: Iterable<Block>, origin: number): Generator<Block> {
  for (const { start, end, samples, levels } of blocks)
    yield { start: start - origin, end: end - origin, samples: samples.map((sample) => sample - origin), levels };
}
