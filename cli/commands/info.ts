import type { OpenOptions } from '../../lib/capture/capture.ts';
import { openCapture } from '../../lib/capture/open.ts';
import { surveyChannels } from '../../lib/decode/diagnose.ts';
import { MAX_CHANNELS } from '../../lib/model/block.ts';
import { formatCount, formatQuantity } from '../../lib/model/units.ts';
import { CAPTURE_FLAGS, openGivenCapture, openOptionsOf } from '../capture-flags.ts';
import type { Command } from '../command.ts';
import { printLine, printTable, withProgress } from '../output/terminal.ts';

/** Signals beyond the first 64 take a pass over the file for each 64, so only this many are counted. */
const MAX_COUNTED_SIGNALS = 1024;

export const command: Command = {
  operands: ['FILE'],
  flags: { format: { value: 'text|json', help: 'How to print it (text)' }, ...CAPTURE_FLAGS },

  run(given) {
    const format = given.choice('format', ['text', 'json']);
    const [path, options] = [given.operands[0], openOptionsOf(given)];
    const capture = openGivenCapture(path, options);
    const { sampleRate, samples, omitted = [] } = capture;
    const logic = capture.channels.filter(({ analog }) => !analog);
    const analog = capture.channels.filter(({ analog }) => analog).map(({ index, name }) => ({ index, name }));
    const activity = surveyChannels(withProgress('Reading', capture.blocks(logic.map(({ index }) => index)), samples));
    const channels = logic.map(({ index, name }) => ({ index, name, edges: activity[index].edges }));
    const others = countOmitted(path, { ...options, sampleRate }, omitted);

    if (format === 'json') {
      const extras = {
        ...(analog.length > 0 && { analog_channels: analog }),
        ...(others.length > 0 && { other_signals: others }),
      };
      return printLine(JSON.stringify({ sample_rate: sampleRate ?? null, samples, channels, ...extras }));
    }
    printLine(
      `Sample rate  ${sampleRate ? formatQuantity(sampleRate, 'Hz', 10) : 'unknown; give it with --sample-rate'}`,
    );
    printLine(
      `Length       ${formatCount(samples)} samples${sampleRate ? `, ${formatQuantity(samples / sampleRate, 's')}` : ''}\n`,
    );
    printTable([
      ['Index', 'Name', 'Edges'],
      ...channels.map(({ index, name, edges }) => [index, name, formatCount(edges)]),
      ...analog.map(({ index, name }) => [index, name, 'analog']),
      ...others.map(({ name, edges }) => ['-', name, edges === undefined ? '' : formatCount(edges)]),
    ]);
    if (others.length > 0)
      printLine('\nA capture has 64 channels. Bring in a signal without an index by naming it in -P or --signals.');
  },
};

function countOmitted(
  path: string,
  options: OpenOptions,
  names: readonly string[],
): { name: string; edges?: number }[] {
  const edges = new Map<string, number>();
  for (let from = 0; from < Math.min(names.length, MAX_COUNTED_SIGNALS); from += MAX_CHANNELS) {
    const capture = openCapture(path, { ...options, signals: names.slice(from, from + MAX_CHANNELS), warn: () => {} });
    const activity = surveyChannels(capture.blocks());
    for (const { index, name } of capture.channels) edges.set(name, activity[index].edges);
    capture.close();
  }
  return names.map((name) => ({ name, edges: edges.get(name) }));
}
