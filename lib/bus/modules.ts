import { createHash } from 'node:crypto';
import { type DecoderSetup, Module } from '../../proto/generated/tapline/v1/devices.ts';
import { type DecoderModule, loadModule, MAX_MODULE_BYTES } from '../decode/module.ts';
import { isModulePath } from '../model/decoder-spec.ts';
import { LimitError, NotFoundError } from '../model/errors.ts';
import { type Bus, checked, FORMAT_VERSION } from './bus.ts';

/** Stores a user's module under its hash, which it returns. */
export async function putModule({ modules }: Bus, { entry, files }: DecoderModule): Promise<string> {
  const bytes = Module.encode({ version: FORMAT_VERSION, entry, files: Object.fromEntries(files) }).finish();
  if (bytes.length > MAX_MODULE_BYTES)
    throw new LimitError(`${entry} and its files pass the limit of 32 MB. Use smaller ones.`);
  const name = createHash('sha256').update(bytes).digest('hex');
  if (!(await modules.info(name))) await modules.putBlob({ name }, bytes);
  return name;
}

/** The module that a decoder runs. It is never read from a path, since the name may come from anyone. */
export async function getModule({ modules }: Bus, { name, module }: DecoderSetup): Promise<DecoderModule> {
  if (module === '' && !isModulePath(name)) return loadModule(name);
  const bytes = /^[\da-f]{64}$/.test(module) ? await modules.getBlob(module) : null;
  if (!bytes) throw new NotFoundError(`${name} is not stored on the bus. Give it again with tapline acquire -P.`);
  const { entry, files } = checked('module', Module.decode(bytes));
  return { entry, files: new Map(Object.entries(files)) };
}
