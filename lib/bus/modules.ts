import { hash } from 'node:crypto';
import { type DecoderSetup, Module } from '../../proto/generated/tapline/v1/devices.ts';
import type { UploadRequest, UploadResponse } from '../../proto/generated/tapline/v1/settings.ts';
import { type DecoderModule, loadModule, MAX_MODULE_BYTES } from '../decode/module.ts';
import { isModulePath } from '../model/decoder-spec.ts';
import { LimitError, messageOf, NotFoundError, UnavailableError } from '../model/errors.ts';
import { within } from '../service/waiting.ts';
import type { Bus } from './bus.ts';
import { checked, FORMAT_VERSION } from './format.ts';

const PART_BYTES = 512 << 10;
const isKey = (text: string): boolean => /^[\da-f]{64}$/.test(text);
const tooLarge = (): LimitError => new LimitError('A module and its files may have 32 MB. Use smaller ones.');

/** Sends a user's module to the settings service, and returns the key that it is stored under. */
export async function uploadModule(
  upload: (request: UploadRequest) => Promise<UploadResponse>,
  { entry, files }: DecoderModule,
): Promise<string> {
  let data: Uint8Array = Module.encode({ version: FORMAT_VERSION, entry, files: Object.fromEntries(files) }).finish();
  if (data.length > MAX_MODULE_BYTES) throw tooLarge();
  const parts: string[] = [];
  for (; data.length > PART_BYTES; data = data.subarray(PART_BYTES))
    parts.push((await upload({ parts: [], data: data.subarray(0, PART_BYTES), isPart: true })).key);
  return (await upload({ parts, data, isPart: false })).key;
}

/** The key is the content's hash, so nobody can replace another's module. */
export async function storeUpload({ modules }: Bus, { parts, data, isPart }: UploadRequest): Promise<UploadResponse> {
  if (parts.length * PART_BYTES + data.length > MAX_MODULE_BYTES || data.length > PART_BYTES) throw tooLarge();
  const pieces = await Promise.all(parts.map((key) => (isKey(key) ? modules.getBlob(`part-${key}`) : null)));
  if (pieces.includes(null)) throw new NotFoundError('A part of the upload is gone. Try again.');
  const bytes = Buffer.concat([...(pieces as Uint8Array[]), data]);
  const key = hash('sha256', bytes);
  const name = isPart ? `part-${key}` : key;
  if ((await modules.info(name))?.deleted ?? true) {
    await modules.putBlob({ name }, bytes).catch((error) => {
      throw /maximum bytes/.test(messageOf(error))
        ? new LimitError('The bus holds its limit of 512 MB of uploaded modules.')
        : new UnavailableError(`The bus did not take the upload (${messageOf(error)}). Try again.`);
    });
  }
  for (const part of new Set(parts)) await modules.delete(`part-${part}`).catch(() => {});
  return { key };
}

/** The module that a decoder runs. It is never read from a path, since the name may come from anyone. */
export async function getModule(
  { modules }: Pick<Bus, 'modules'>,
  { name, module }: Pick<DecoderSetup, 'name' | 'module'>,
): Promise<DecoderModule> {
  if (module === '' && !isModulePath(name)) return loadModule(name);
  const bytes = isKey(module) ? await within(30_000, `Loading ${name}`, modules.getBlob(module)) : null;
  if (!bytes) throw new NotFoundError(`${name} is not stored on the bus. Give it again with tapline add.`);
  const { entry, files } = checked('module', Module.decode(bytes));
  return { entry, files: new Map(Object.entries(files)) };
}
