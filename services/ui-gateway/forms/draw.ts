import { configure } from '../../../lib/decode/configure.ts';
import { manifestOf } from '../../../lib/decode/kernel/kernel.ts';
import { type DecoderModule, isKernel } from '../../../lib/decode/module.ts';
import { splitPlots } from '../../../lib/decode/plots.ts';
import type { FormAnswer, FormRequest } from '../../../lib/model/api.ts';
import type { CaptureFormat } from '../../../lib/model/block.ts';
import { chooseChannels } from '../../../lib/model/channel-choice.ts';
import { messageOf, TaplineError } from '../../../lib/model/errors.ts';
import { type ChannelField, fieldsOf, type Form, type Options } from '../../../lib/model/form.ts';
import { configureRule, RULE_TYPES } from '../../../lib/rules/configure.ts';
import { drawForm, fillForm, type FormKind } from '../../../lib/script/forms.ts';

export interface Drawing {
  name: string;
  role: Required<FormRequest>['role'];
  options: Options;
  format: CaptureFormat;
  /** Undefined for a rule. */
  module?: DecoderModule;
}

/** A form, with what is wrong with its options. It is drawn even for options that are refused. */
export async function draw({ name, role, options, format, module }: Drawing): Promise<FormAnswer> {
  const spec = { id: name, name, options };
  const kinds = module && !isKernel(module) ? kindsFor(module, role, format) : [];
  const own = Object.fromEntries(Object.entries(options).filter(([id]) => !id.startsWith('plot.')));
  const form: Form =
    kinds.length > 0
      ? drawForm(module!, kinds, own, format).form
      : { pages: [module ? manifestOf(module).form : RULE_TYPES.get(name)!.fields] };
  const selectors = fieldsOf(form).filter((field): field is ChannelField => field.kind === 'channel');
  const answer: FormAnswer = { form, channels: {} };
  try {
    // With every selector optional, those that do have a channel show it.
    const chosen = chooseChannels(
      selectors.map((field) => ({ otherwise: 'none', ...field })),
      options,
      format.channels,
    );
    answer.channels = Object.fromEntries(
      [...chosen].filter((entry): entry is [string, number] => entry[1] !== undefined),
    );
    if (!module) configureRule(spec);
    else if (role !== 'builder') await configure({ ...spec, role }, module, format);
    else if (kinds.length > 0) fillForm(module, kinds, splitPlots(options).own, format);
  } catch (error) {
    if (!(error instanceof TaplineError)) throw error;
    answer.problem = messageOf(error).replace(`${name}: `, '');
  }
  return answer;
}

function kindsFor(module: DecoderModule, role: Drawing['role'], format: CaptureFormat): FormKind[] {
  if (role !== 'builder') return role === 'trigger' ? ['decoder', 'trigger'] : ['decoder'];
  return drawForm(module, [], {}, format).entryPoints.includes('on_build_signals') ? ['signal_builder'] : ['decoder'];
}
