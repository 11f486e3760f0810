import { saveCapture } from '../../lib/capture/save.ts';
import type { Block } from '../../lib/model/block.ts';
import { listOf } from '../../lib/model/errors.ts';
import { CAPTURE_FLAGS, openGivenCapture, openOptionsOf, warnOfOmitted } from '../capture-flags.ts';
import type { Command } from '../command.ts';
import { warn, withProgress } from '../output/terminal.ts';

export const command: Command = {
  operands: ['IN', 'OUT'],
  flags: CAPTURE_FLAGS,
  examples: ['digital.csv capture.sr'],

  run(given) {
    const [input, output] = given.operands;
    const options = openOptionsOf(given);
    const capture = openGivenCapture(input, options);
    warnOfOmitted(capture);
    const isAllAnalog = capture.channels.every(({ analog }) => analog);
    const hasThreshold = (name: string): boolean => options.thresholds!.has(name) || options.thresholds!.has('');
    const channels = capture.channels.filter(({ analog, name }) => !analog || isAllAnalog || hasThreshold(name));
    const dropped = capture.channels.filter((channel) => !channels.includes(channel)).map(({ name }) => name);
    if (dropped.length > 0) warn(`Analog channels are left out: ${listOf(dropped)}. --threshold writes them as logic.`);

    const blocks = withProgress('Converting', capture.blocks(channels.map(({ index }) => index)), capture.samples);
    saveCapture(output, { ...capture, channels }, /\.csv$/i.test(output) ? blocks : warnOfGaps(blocks, output));
  },
};

function* warnOfGaps(blocks: Iterable<Block>, output: string): Generator<Block> {
  let [end, gaps] = [Infinity, 0];
  for (const block of blocks) {
    if (block.start > end) gaps++;
    end = block.end;
    yield block;
  }
  if (gaps > 0)
    warn(
      `${output} cannot mark the capture's ${gaps} gaps, so decoders will read across them. A .csv file keeps them.`,
    );
}
