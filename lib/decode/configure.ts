import type { CaptureFormat } from '../model/block.ts';
import type { DecoderSpec } from '../model/decoder-spec.ts';
import { TaplineError, UsageError } from '../model/errors.ts';
import { AutoBaudDecoder, channelsOf, usesAutoBaud } from './auto-baud.ts';
import type { Configured, Decoder, RunContext } from './decoder.ts';
import { configureKernel, manifestOf, noSampleRate } from './kernel/kernel.ts';
import { type DecoderModule, isKernel } from './module.ts';
import { checkPlots, splitPlots, withPlots } from './plots.ts';

/** One decoder, set up for one capture. */
export interface Setup extends Omit<Configured, 'start'> {
  id: string;
  format: CaptureFormat;
  /** The channels that its form names. */
  channels: number[];
  start(context: Pick<RunContext, 'emit' | 'saved' | 'file'>): Decoder;
}

/** Checks a decoder's options against a capture. A mistake is thrown with the decoder's name before it. */
export async function configure(spec: DecoderSpec, module: DecoderModule, format: CaptureFormat): Promise<Setup> {
  const { id } = spec;
  try {
    const { plots, own } = splitPlots(spec.options);
    if (isKernel(module) && spec.role === 'trigger')
      throw new UsageError('only a script can be a trigger. Give the path of one.');
    if (isKernel(module)) checkPlots(plots, manifestOf(module).outputs);
    // The sandbox is loaded only when it is needed, since a short decode is mostly start-up.
    const configured = isKernel(module)
      ? configureKernel(module, own, format)
      : (await import('../script/configure.ts')).configureScript(module, spec.role, own, format);
    const isAuto = usesAutoBaud(configured);
    if (isAuto && format.sampleRate === undefined) throw noSampleRate();

    const start: Setup['start'] = (run) => {
      // A plot needs to see every record.
      const file = run.file && plots.length > 0 ? { ...run.file, shortcut: undefined } : run.file;
      const context = { ...run, file, id, format, emit: withPlots(plots, run.emit) };
      return isAuto ? new AutoBaudDecoder(configured, context) : configured.start(configured.values, context);
    };
    return { ...configured, id, format, channels: channelsOf(configured), start };
  } catch (error) {
    if (error instanceof TaplineError) error.message = `${id}: ${error.message}`;
    throw error;
  }
}
