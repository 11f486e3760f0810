import type { Values } from '../decode/decoder.ts';
import { noSampleRate } from '../decode/kernel/kernel.ts';
import type { DecoderModule } from '../decode/module.ts';
import { type CaptureFormat, widthOf } from '../model/block.ts';
import { LimitError, TaplineError } from '../model/errors.ts';
import { toValue } from './form-recorder.ts';
import { type GuestSetup, Op } from './protocol.ts';
import { type Calls, Sandbox, type SandboxHost } from './sandbox.ts';
import { libraryScript, type Script } from './source.ts';

const MAX_VALUES = 20_000;

export function guestSetup({ sampleRate, channels }: CaptureFormat, isPreDecoding = false): GuestSetup {
  return { sampleRate: sampleRate ?? null, channelCount: widthOf(channels), isPreDecoding };
}

/** What every kind of run answers in the same way. */
export function createHost(module: DecoderModule, calls: Calls, operate: SandboxHost['operate']): SandboxHost {
  const needSampleRate = (): never => {
    throw noSampleRate();
  };
  return { calls: { needSampleRate, ...calls }, operate, findScript: (name) => libraryScript(module, name) };
}

/** The calls that read and change settings once the form has been filled in. */
export function settingCalls(values: Values): Calls {
  return {
    gui_get_value: (id) => values.get(String(id)),
    gui_set_hidden_field(id, value) {
      if (values.size > MAX_VALUES) throw new LimitError(`it passed the limit of ${MAX_VALUES} hidden fields.`);
      values.set(String(id).slice(0, 256), toValue(value));
    },
  };
}

/** Outside decoding there is no signal: it is empty, and whatever would be drawn on it is dropped. */
export const withoutSignal: SandboxHost['operate'] = (op, box) => {
  if (op === Op.SyncDecode || op === Op.PreDecode)
    throw new TaplineError('it reads the signal outside on_decode_signals.');
  box.fill(0, 1, 5);
};

/** A fresh scope for a run that reads no signal: a form, a trigger's steps or a builder. */
export function openScope(
  module: DecoderModule,
  script: Script,
  format: CaptureFormat,
  calls: Calls,
  operate = withoutSignal,
): Sandbox {
  const sandbox = new Sandbox(script, createHost(module, calls, operate));
  sandbox.load(guestSetup(format));
  return sandbox;
}
