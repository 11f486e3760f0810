import { chooseChannels, noChannelFor } from '../../model/channel-choice.ts';
import type { CaptureFormat } from '../../model/block.ts';
import { messageOf, TaplineError, UsageError } from '../../model/errors.ts';
import type { ChannelField, Form, Options } from '../../model/form.ts';
import { optionOf, refuseUnknownOptions, valueOf } from '../../model/form-values.ts';
import type { KernelManifest } from '../../sdk/manifest.ts';
import { confine } from '../../wasm/confine.ts';
import type { Configured, Values } from '../decoder.ts';
import { type DecoderModule, loadModule, manifestName } from '../module.ts';
import { KernelDecoder, MAX_KERNEL_MEMORY } from './host.ts';
import { parseManifest } from './manifest.ts';

const IMPORTS = ['tapline.option', 'tapline.emit', 'env.abort'];
const EXPORTS = ['memory', 'input', 'start', 'push'];

/** A kernel that is ready to be started. */
export interface Kernel {
  manifest: KernelManifest;
  wasm: WebAssembly.Module;
}

const builtIns = new Map<string, Kernel>();

export function builtInKernel(name: string): Kernel {
  if (!builtIns.has(name)) {
    const module = /^\w+$/.test(name) ? loadModule(name) : undefined;
    if (!module?.entry.endsWith('.wasm')) throw new TaplineError(`"${name}" is not a built-in kernel.`);
    builtIns.set(name, compileKernel(module));
  }
  return builtIns.get(name)!;
}

export function manifestOf({ entry, files }: DecoderModule): KernelManifest {
  return parseManifest(manifestName(entry), files.get(manifestName(entry)) ?? new Uint8Array());
}

function compileKernel(module: DecoderModule): Kernel {
  const manifest = manifestOf(module);
  const bytes = Uint8Array.from(module.files.get(module.entry)!);
  try {
    const original = new WebAssembly.Module(bytes);
    const imported = WebAssembly.Module.imports(original).map(
      ({ module, name, kind }) => `${module}.${name}${kind === 'function' ? '' : ` (${kind})`}`,
    );
    const exported = WebAssembly.Module.exports(original).map(({ name }) => name);
    const [unknown, missing] = [
      imported.find((name) => !IMPORTS.includes(name)),
      EXPORTS.find((name) => !exported.includes(name)),
    ];
    if (unknown) throw new TaplineError(`it imports ${unknown}, and kernels get only ${IMPORTS.join(', ')}.`);
    if (missing) throw new TaplineError(`it does not export "${missing}".`);
    return { manifest, wasm: new WebAssembly.Module(confine(bytes, MAX_KERNEL_MEMORY)) };
  } catch (error) {
    const problem =
      error instanceof TaplineError ? error.message : `it is not valid WebAssembly (${messageOf(error)}).`;
    throw new TaplineError(`${module.entry} cannot run as a kernel: ${problem} See docs/kernels.md.`, { cause: error });
  }
}

/** What a kernel demands of its values and of the capture, beyond what each field checks for itself. */
export function checkKernelValues(manifest: KernelManifest, values: Values, format: CaptureFormat): void {
  const { form, needsOneOf, needsSampleRate } = manifest;
  if (needsOneOf?.every((id) => values.get(id) === undefined)) throw noChannelFor(needsOneOf, format.channels);
  const usesTime = form.some((field) => field.kind === 'number' && field.unit === 's' && values.get(field.id));
  if (format.sampleRate === undefined && (needsSampleRate || usesTime)) throw noSampleRate();
  const roles = form.filter(({ kind, id }) => kind === 'channel' && values.get(id) !== undefined).map(({ id }) => id);
  const [first, second] = roles.filter((id) =>
    roles.some((other) => other !== id && values.get(other) === values.get(id)),
  );
  if (second && !needsOneOf?.includes(first))
    throw new UsageError(`${first} and ${second} are the same channel. Choose two different ones.`);
}

export function noSampleRate(): UsageError {
  return new UsageError('the capture does not state its sample rate. Give it with --sample-rate.');
}

export function configureKernel(module: DecoderModule, options: Options, format: CaptureFormat): Configured {
  const kernel = compileKernel(module);
  const fields = kernel.manifest.form;
  const form: Form = { pages: [fields] };
  refuseUnknownOptions(form, options);
  const channelFields = fields.filter((field): field is ChannelField => field.kind === 'channel');
  const values: Values = chooseChannels(channelFields, options, format.channels);
  for (const field of fields)
    if (field.kind !== 'channel') values.set(field.id, valueOf(field, optionOf(options, field.id)));
  checkKernelValues(kernel.manifest, values, format);
  return { form, values, readsAnyChannel: false, start: (given, context) => new KernelDecoder(kernel, given, context) };
}
