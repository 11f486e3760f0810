import { resolve } from 'node:path';
import { decodeText } from '../capture/text/encoding.ts';
import { chosenFileKey, type DecoderModule, readModuleFile } from '../decode/module.ts';
import { fieldsOf, type FileField, type Form, type Options } from '../model/form.ts';
import { optionOf } from '../model/form-values.ts';
import type { Calls } from './sandbox.ts';

const MAX_OPEN_FILES = 64;
/** Written bytes travel as events, in pieces of this size. */
const PIECE_BYTES = 48 << 10;

export interface OpenFile {
  fieldId: string;
  isWritable: boolean;
}

export interface FileAccess {
  module: DecoderModule;
  form: Form;
  /** Whether the user has chosen a file in a field. */
  isChosen(fieldId: string): unknown;
  /** By handle. The caller keeps this, since it belongs in a checkpoint. */
  open: (OpenFile | null)[];
  /** Undefined where nothing can be written, as in a form or a builder. */
  write?: (fieldId: string, bytes: Buffer, truncates: boolean) => void;
}

function fileFieldsOf(form: Form): FileField[] {
  return fieldsOf(form).filter((field) => field.kind === 'file');
}

/** Reads the files that the user chose into the module, so that the script never meets a path. */
export function attachChosenFiles({ files, folder }: DecoderModule, form: Form, options: Options): void {
  for (const { id, mode } of fileFieldsOf(form)) {
    const path = optionOf(options, id);
    if (folder !== undefined && mode === 'load' && path && !files.has(chosenFileKey(id)))
      files.set(chosenFileKey(id), readModuleFile(resolve(folder, path)));
  }
}

/** The `file_system_*` calls. A script reaches the files that the user chose in its form, by field, and no others. */
export function fileCalls({ module, form, isChosen, open, write }: FileAccess): Calls {
  const contentOf = (handle: unknown): Uint8Array | undefined => {
    const file = open[Number(handle)];
    return file && !file.isWritable ? module.files.get(chosenFileKey(file.fieldId)) : undefined;
  };
  const append = (handle: unknown, bytes: Buffer): void => {
    const file = open[Number(handle)];
    for (let at = 0; file?.isWritable && at < bytes.length; at += PIECE_BYTES)
      write!(file.fieldId, bytes.subarray(at, at + PIECE_BYTES), false);
  };

  return {
    file_system_open(id, mode) {
      const field = fileFieldsOf(form).find((candidate) => candidate.id === id && isChosen(candidate.id));
      const isWritable = mode === 'w' || mode === 'a';
      const isAllowed = isWritable ? field?.mode === 'save' && write : mode === 'r' && field?.mode === 'load';
      const handle = open.includes(null) ? open.indexOf(null) : open.length;
      if (!field || !isAllowed || handle >= MAX_OPEN_FILES) return -1;
      open[handle] = { fieldId: field.id, isWritable };
      if (mode === 'w') write!(field.id, Buffer.alloc(0), true);
      return handle;
    },
    file_system_close(handle) {
      if (open[Number(handle)]) open[Number(handle)] = null;
    },
    file_system_read_text: (handle) => decodeText(contentOf(handle) ?? new Uint8Array()),
    file_system_read_binary: (handle) => [...(contentOf(handle) ?? [])],
    file_system_write_text: (handle, text) => append(handle, Buffer.from(String(text))),
    file_system_write_binary: (handle, bytes) => append(handle, Buffer.from(Array.isArray(bytes) ? bytes : [])),
  };
}
