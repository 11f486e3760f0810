import { existsSync, readFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { fileURLToPath } from 'node:url';

/** This file runs from `lib/` in tests and from a bundle in `dist/` otherwise; the package is above both. */
export const packageRoot = ((): string => {
  let folder = dirname(fileURLToPath(import.meta.url));
  while (!existsSync(join(folder, 'package.json')) && folder !== dirname(folder)) folder = dirname(folder);
  return folder;
})();

/** The path of something that the build made. */
export function assetPath(...parts: string[]): string {
  return join(packageRoot, 'dist', ...parts);
}

const compiled = new Map<string, WebAssembly.Module>();

/** Compiles one of Tapline's own modules, once for each thread. */
export function builtWasm(name: string): WebAssembly.Module {
  if (!compiled.has(name)) compiled.set(name, new WebAssembly.Module(readFileSync(assetPath('wasm', name))));
  return compiled.get(name)!;
}
