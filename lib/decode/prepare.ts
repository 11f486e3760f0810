import { basename } from 'node:path';
import type { CaptureFormat } from '../model/block.ts';
import type { DecoderSpec } from '../model/decoder-spec.ts';
import { fieldsOf } from '../model/form.ts';
import { configure } from './configure.ts';
import type { DecoderModule } from './module.ts';

export interface LoadedDecoder {
  spec: DecoderSpec;
  module: DecoderModule;
}

/** Checks a decoder against its source, and reads the files that its options choose. No path leaves this machine. */
export async function prepareDecoder({ spec, module }: LoadedDecoder, format: CaptureFormat): Promise<LoadedDecoder> {
  const { form } = await configure(spec, module, format);
  const files = fieldsOf(form).flatMap(({ kind, id }) =>
    kind === 'file' && spec.options[id] ? [[id, basename(spec.options[id])]] : [],
  );
  return {
    spec: { ...spec, name: basename(spec.name), options: { ...spec.options, ...Object.fromEntries(files) } },
    module,
  };
}
