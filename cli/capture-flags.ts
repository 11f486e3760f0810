import type { OpenOptions } from '../lib/capture/capture.ts';
import { type CaptureFile, openCapture } from '../lib/capture/open.ts';
import { MAX_CHANNELS } from '../lib/model/block.ts';
import type { DecoderSpec } from '../lib/model/decoder-spec.ts';
import { listOf, UsageError } from '../lib/model/errors.ts';
import { parseRate } from '../lib/model/fleet.ts';
import { parseNumber } from '../lib/model/form-values.ts';
import type { Arguments, Flag } from './command.ts';
import { warnOnce } from './output/terminal.ts';

export const CAPTURE_FLAGS: Record<string, Flag> = {
  'sample-rate': { value: 'HZ', help: "The sample rate, such as 24M; it outranks the file's own" },
  channels: { value: 'N', help: 'How many channels raw samples have (8)' },
  signals: { value: 'NAME,…', help: 'Which signals to keep, of a file with more than 64' },
  threshold: { value: '[NAME=]VOLTS', help: 'Where an analog channel turns high (midway between its extremes)' },
  floating: { value: '0|1', help: "The level that a VCD's z reads as (0)" },
};

export const DECODER_FLAGS: Record<string, Flag> = {
  decoder: { short: 'P', value: 'DECODER', help: 'A decoder, as name:option=value:…; may be repeated' },
  trigger: { short: 'T', value: 'SCRIPT', help: "A script's trigger, written the same way" },
};

export function sampleRateOf(given: Arguments): number | undefined {
  const text = given.text('sample-rate');
  return text === undefined ? undefined : parseRate('--sample-rate', text);
}

/** Signals that decoders name are kept, even of a file with more than 64. */
export function openOptionsOf(given: Arguments, specs: readonly DecoderSpec[] = []): OpenOptions {
  const thresholds = given.all('threshold').map((text): [string, number] => {
    const split = text.lastIndexOf('=');
    return [
      text.slice(0, Math.max(0, split)),
      parseNumber({ id: '--threshold', min: -Infinity, max: Infinity, unit: 'V' }, text.slice(split + 1)),
    ];
  });
  return {
    sampleRate: sampleRateOf(given),
    channelCount: given.integer('channels', 1, MAX_CHANNELS),
    signals: [
      ...given.all('signals').flatMap((list) => list.split(',')),
      ...specs.flatMap(({ options }) => Object.values(options)),
    ],
    thresholds: new Map(thresholds),
    floatingLevel: given.integer('floating', 0, 1) as 0 | 1 | undefined,
    warn: warnOnce,
  };
}

export function openGivenCapture(path: string, options: OpenOptions): CaptureFile {
  const capture = openCapture(path, options);
  const analog = capture.channels.filter((channel) => channel.analog).map(({ name }) => name);
  const unknown = [...(options.thresholds?.keys() ?? [])].find((name) => name !== '' && !analog.includes(name));
  if (unknown) throw new UsageError(`--threshold names "${unknown}", but the analog channels are: ${listOf(analog)}.`);
  return capture;
}

export function warnOfOmitted({ omitted = [] }: CaptureFile): void {
  if (omitted.length > 0)
    warnOnce(`${omitted.length} signals are beyond the limit of 64 channels. Choose others with --signals.`);
}
