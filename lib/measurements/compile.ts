import { writeFileSync } from 'node:fs';
import { isBuiltin } from 'node:module';
import { basename, resolve } from 'node:path';
import { pathToFileURL } from 'node:url';
import { build, type BuildFailure, type Plugin } from 'esbuild';
import { TaplineError } from '../model/errors.ts';

/** Packages stay where they are installed, since native ones cannot be bundled. */
const packagesInPlace: Plugin = {
  name: 'packages in place',
  setup: (bundler) =>
    bundler.onResolve({ filter: /^[^./]/ }, async ({ path, kind, resolveDir, pluginData }) => {
      if (pluginData || isBuiltin(path) || kind === 'entry-point') return undefined;
      const found = await bundler.resolve(path, { kind, resolveDir, pluginData: true });
      return found.path ? { path: pathToFileURL(found.path).href, external: true } : undefined;
    }),
};

/** Writes a module and its own imports as one file of JavaScript. Returns the files that went into it. */
export async function compileMeasurement(path: string, outfile: string): Promise<string[]> {
  const { outputFiles, metafile } = await build({
    ...{ entryPoints: [resolve(path)], outfile, write: false, metafile: true, logLevel: 'silent' },
    ...{ bundle: true, platform: 'node', format: 'esm', target: 'node20', plugins: [packagesInPlace] },
    ...{ sourcemap: 'inline', sourcesContent: false },
    define: { 'import.meta.url': JSON.stringify(pathToFileURL(path).href) },
  }).catch(({ errors: [{ text, location }] }: BuildFailure) => {
    throw new TaplineError(`${location ? `${basename(location.file)}:${location.line}` : basename(path)}: ${text}.`);
  });
  writeFileSync(outfile, outputFiles[0].contents);
  return Object.keys(metafile.inputs).map((input) => resolve(input));
}
