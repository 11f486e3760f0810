import type { Configured } from '../decode/decoder.ts';
import { noSampleRate } from '../decode/kernel/kernel.ts';
import type { DecoderModule } from '../decode/module.ts';
import type { CaptureFormat } from '../model/block.ts';
import type { Role } from '../model/decoder-spec.ts';
import { UsageError } from '../model/errors.ts';
import type { Options } from '../model/form.ts';
import { fillForm } from './forms.ts';
import { expectLongRun } from './interpreter.ts';
import { ScriptDecoder } from './script-decoder.ts';
import { entryScript } from './source.ts';
import { buildTriggerSteps, TriggerMatcher } from './trigger.ts';

const LARGE_FILE_BYTES = 50_000;

export function configureScript(
  module: DecoderModule,
  role: Role,
  options: Options,
  format: CaptureFormat,
): Configured {
  const walksEdges = role === 'decoder' && !/(pre_decode|kernel_records)\(/.test(entryScript(module).source);
  if (walksEdges && (format.fileBytes ?? 0) >= LARGE_FILE_BYTES) expectLongRun();
  // A trigger sees the decoder's form as well as its own.
  const { form, values, title, entryPoints } = fillForm(
    module,
    role === 'trigger' ? ['decoder', 'trigger'] : ['decoder'],
    options,
    format,
  );
  const needed = role === 'trigger' ? 'on_build_trigger' : 'on_decode_signals';
  if (!entryPoints.includes(needed))
    throw new UsageError(`${module.entry} defines no ${needed}, so it cannot be a ${role}.`);
  if (role === 'trigger' && format.sampleRate === undefined) throw noSampleRate();

  const start: Configured['start'] = (given, context) =>
    role === 'trigger'
      ? new TriggerMatcher(() => buildTriggerSteps(module, given, context), context)
      : new ScriptDecoder({ module, script: entryScript(module), form, depth: 0 }, given, context);
  return { form, values, title, readsAnyChannel: true, start };
}
