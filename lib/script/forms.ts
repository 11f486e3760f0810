import type { Values } from '../decode/decoder.ts';
import { checkKernelValues } from '../decode/kernel/kernel.ts';
import type { DecoderModule } from '../decode/module.ts';
import type { CaptureFormat } from '../model/block.ts';
import { UsageError } from '../model/errors.ts';
import type { Form, Options } from '../model/form.ts';
import { optionOf, refuseUnknownOptions } from '../model/form-values.ts';
import { FormRecorder } from './form-recorder.ts';
import { ScriptException } from './sandbox.ts';
import { openScope } from './scope.ts';
import { attachChosenFiles, fileCalls } from './script-files.ts';
import { entryScript } from './source.ts';

const MAX_PAGES = 64;

/** The last part of the names of a form's entry points, as in `on_draw_gui_decoder`. */
export const FORM_KINDS = ['decoder', 'trigger', 'signal_builder', 'pattern_generator'] as const;
export type FormKind = (typeof FORM_KINDS)[number];

const ENTRY_POINTS = [
  'on_decode_signals',
  'on_build_demo_signals',
  'on_build_trigger',
  'on_build_signals',
  'on_pattern_generate',
] as const;
export type EntryPoint = (typeof ENTRY_POINTS)[number];

export interface FilledForm {
  form: Form;
  values: Values;
  title: string | undefined;
  entryPoints: EntryPoint[];
}

interface Drawn extends Omit<FilledForm, 'values'> {
  recorder: FormRecorder;
  /** What the script's validator said against the first page that it refused. */
  objection: string | undefined;
}

/** Draws a script's forms page by page with the user's options, without judging them. */
export function drawForm(
  module: DecoderModule,
  kinds: readonly FormKind[],
  options: Options,
  format: CaptureFormat,
  settled?: Values,
): Drawn {
  const recorder = new FormRecorder(options, format.channels, settled);
  let [title, objection]: (string | undefined)[] = [];
  const calls = {
    ...recorder.calls,
    ...fileCalls({ module, form: recorder.form, isChosen: (id) => optionOf(options, id), open: [] }),
    set_script_instance_name: (name: unknown) => void (title = String(name).slice(0, 256)),
    // Builder forms size their defaults by this, before any length has been asked for.
    builder_get_maximum_samples_count: () => format.sampleRate ?? 0,
  };
  const scope = openScope(module, entryScript(module), format, calls);
  const pageCount = (kind: FormKind): number =>
    Math.min(MAX_PAGES, Number(scope.run(`on_get_n_pages_gui_${kind}`) ?? 1));
  for (const kind of kinds) {
    // A wizard's length may depend on its earlier pages.
    for (let page = 0; page === 0 || page < pageCount(kind); page++) {
      recorder.beginPage();
      scope.run(`on_draw_gui_${kind}`, page);
      attachChosenFiles(module, recorder.form, options);
      const verdict = objectionOf(() => scope.run(`on_eval_gui_${kind}`, page));
      objection ??= verdict;
    }
  }
  return { form: recorder.form, recorder, title, objection, entryPoints: scope.defined(...ENTRY_POINTS) };
}

/** A validator that throws, as some do while no file is chosen, refuses the values. The form still stands. */
function objectionOf(validate: () => unknown): string | undefined {
  try {
    const verdict = validate();
    return typeof verdict === 'string' && verdict.trim() !== '' ? verdict : undefined;
  } catch (error) {
    if (!(error instanceof ScriptException)) throw error;
    return `its validator failed on these options, at ${error.message}`;
  }
}

/** Fills in a script's forms, and throws what is wrong: an unknown option, a bad value or the script's own objection. */
export function fillForm(
  module: DecoderModule,
  kinds: readonly FormKind[],
  options: Options,
  format: CaptureFormat,
): FilledForm {
  let drawn = drawForm(module, kinds, options, format);
  // A channel that an early page took by default may be one that the user named for a later page.
  if (drawn.form.pages.length > 1) drawn = drawForm(module, kinds, options, format, drawn.recorder.values());
  const { form, recorder, title, objection, entryPoints } = drawn;
  refuseUnknownOptions(form, options);
  const values = recorder.values();
  for (const manifest of recorder.kernels) checkKernelValues(manifest, values, format);
  if (objection !== undefined) throw new UsageError(objection.trim().replace(/\s+/g, ' ').slice(0, 1000));
  return { form, values, title, entryPoints };
}
