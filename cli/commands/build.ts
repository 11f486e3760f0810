import { saveCapture } from '../../lib/capture/save.ts';
import { MAX_CHANNELS, numberedChannels } from '../../lib/model/block.ts';
import { parseDecoderSpecs } from '../../lib/model/decoder-spec.ts';
import { buildSignal, loadBuilder } from '../../lib/script/build-signal.ts';
import { sampleRateOf } from '../capture-flags.ts';
import type { Command } from '../command.ts';
import { warn } from '../output/terminal.ts';

export const command: Command = {
  operands: ['DECODER'],
  flags: {
    demo: { help: "Run the demo builder, with the decoder's options" },
    'sample-rate': { value: 'HZ', help: 'The sample rate, such as 24M' },
    samples: { value: 'N', help: 'The length' },
    channels: { value: 'N', help: 'How many channels to write (8)' },
    output: { short: 'o', value: 'OUT.sr', help: 'The file to write: .sr, .vcd or .csv' },
  },
  examples: ['sht3x --demo --sample-rate 1M --samples 1M -o demo.sr'],

  run(given) {
    const [{ name, options }] = parseDecoderSpecs(given.operands);
    given.required('sample-rate', '24M');
    given.required('samples', '1000000');
    const output = given.required('output', 'signal.sr');
    const samples = given.integer('samples', 1)!;
    const channelCount = given.integer('channels', 1, MAX_CHANNELS) ?? 8;
    const signal = buildSignal(loadBuilder(name), {
      options,
      isDemo: given.isSet('demo'),
      sampleRate: sampleRateOf(given)!,
      samples,
      channels: numberedChannels(channelCount),
    });
    for (const error of signal.errors) warn(error);
    if (signal.block.samples.length === 1)
      warn(`${name} built a signal with no edges. Check its options, or build more samples.`);
    saveCapture(output, { ...signal, samples }, [signal.block]);
  },
};
