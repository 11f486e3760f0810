import { existsSync, readdirSync, readFileSync, statSync } from 'node:fs';
import { basename, dirname, isAbsolute, join } from 'node:path';
import { isModulePath } from '../model/decoder-spec.ts';
import { fileError, LimitError, listOf, TaplineError, UsageError } from '../model/errors.ts';
import { assetPath } from '../wasm/assets.ts';

/** The most that a module and the files that go with it may hold. */
export const MAX_MODULE_BYTES = 32 << 20;

/** A script or a kernel with every file that it can reach. */
export interface DecoderModule {
  /** The name of the `.js` or `.wasm` file to run. */
  entry: string;
  files: Map<string, Uint8Array>;
  /** On the user's own machine, what the paths in its file options start from. Elsewhere no path is ever read. */
  folder?: string;
}

export function builtInNames(): string[] {
  const entries = readdirSync(assetPath('decoders')).filter((name) => /^[a-z\d]+\.(js|wasm)$/.test(name));
  return entries.map((name) => name.split('.')[0]).sort();
}

/** Loads a built-in decoder by its name, or a user's by its path. */
export function loadModule(name: string, folder = '.'): DecoderModule {
  const path = isAbsolute(name) ? name : join(folder, name);
  if (isModulePath(name)) return /\.js$/i.test(name) ? { ...loadScript(path), folder } : loadKernel(path);
  const stem = assetPath('decoders', name);
  if (/^[a-z\d]+$/.test(name)) {
    if (existsSync(`${stem}.wasm`)) return loadKernel(`${stem}.wasm`);
    if (existsSync(`${stem}.js`))
      return { entry: `${name}.js`, files: new Map([[`${name}.js`, readModuleFile(`${stem}.js`)]]) };
  }
  throw new UsageError(
    `There is no decoder "${name}". Choose from ${listOf(builtInNames())}, or give the path of a .js or .wasm file.`,
  );
}

export function isKernel({ entry }: DecoderModule): boolean {
  return /\.wasm$/i.test(entry);
}

export function manifestName(kernelFile: string): string {
  return kernelFile.replace(/\.wasm$/i, '.json');
}

/** Scripts name each other without regard to case. */
export function findFile({ files }: DecoderModule, name: string): string | undefined {
  return files.has(name) ? name : [...files.keys()].find((key) => key.toLowerCase() === name.toLowerCase());
}

/** The key under which a module holds the file that the user chose in a form field. */
export function chosenFileKey(fieldId: string): string {
  return `chosen/${fieldId}`;
}

export function readModuleFile(path: string): Uint8Array {
  try {
    if (statSync(path).size > MAX_MODULE_BYTES)
      throw new LimitError(`${path} is larger than the limit of 32 MB. Use a smaller file.`);
    return readFileSync(path);
  } catch (error) {
    throw error instanceof TaplineError ? error : fileError('read', path, error);
  }
}

function loadKernel(path: string): DecoderModule {
  const [wasm, manifest] = [readModuleFile(path), manifestName(path)];
  if (!existsSync(manifest))
    throw new TaplineError(`${path} needs its manifest beside it, as ${basename(manifest)}. See docs/kernels.md.`);
  const entry = basename(path);
  return {
    entry,
    files: new Map([
      [entry, wasm],
      [basename(manifest), readModuleFile(manifest)],
    ]),
  };
}

/** Takes along the scripts beside it that it names in a string, and those that they name. */
function loadScript(path: string): DecoderModule {
  const entry = basename(path);
  const files = new Map([[entry, readModuleFile(path)]]);
  const siblings = readdirSync(dirname(path));
  for (const bytes of files.values()) {
    for (const [, wanted] of Buffer.from(bytes)
      .toString()
      .matchAll(/["'`]([^"'`\n/\\]{1,100}\.js)["'`]/gi)) {
      const name = siblings.includes(wanted)
        ? wanted
        : siblings.find((sibling) => sibling.toLowerCase() === wanted.toLowerCase());
      if (name && !files.has(name)) files.set(name, readModuleFile(join(dirname(path), name)));
    }
  }
  return { entry, files };
}
