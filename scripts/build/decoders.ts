import { existsSync, mkdirSync, readdirSync, writeFileSync } from 'node:fs';
import { resolve } from 'node:path';
import { build } from 'esbuild';
import type { KernelManifest } from '../../lib/sdk/manifest.ts';
import { compileAssemblyScript } from './assembly.ts';

const SOURCE = 'plugins/decoders';
const TARGET = 'dist/decoders';

/** Bundles a module into a classic script, whose exports become the global entry points that the sandbox calls. */
async function bundleScript(contents: string, folder: string, outfile: string): Promise<void> {
  await build({
    stdin: { contents, resolveDir: folder, loader: 'ts' },
    outfile,
    bundle: true,
    format: 'iife',
    target: 'es2022',
    charset: 'utf8',
    banner: { js: 'var on_draw_gui_decoder, on_eval_gui_decoder, on_decode_signals, on_build_demo_signals;' },
  });
}

function exposing(file: string): string {
  return `import * as script from './${file}';
    ({ on_draw_gui_decoder, on_eval_gui_decoder, on_decode_signals, on_build_demo_signals } = { ...script });`;
}

/** A kernel has no builder of its own, so its demo is wrapped in a script that has the same form. */
function demoScript(name: string): string {
  return `import { buildDemo } from '../../../lib/sdk/script.ts';
    import { demo } from './demo.ts';
    on_draw_gui_decoder = () => ScanaStudio.gui_import_from_kernel('${name}');
    on_build_demo_signals = () => buildDemo(demo);`;
}

async function readManifest(folder: string): Promise<KernelManifest> {
  const { outputFiles } = await build({
    entryPoints: [`${folder}/manifest.ts`],
    bundle: true,
    format: 'esm',
    write: false,
  });
  return (await import(`data:text/javascript,${encodeURIComponent(outputFiles[0].text)}`)).manifest;
}

export async function buildDecoders(): Promise<void> {
  mkdirSync(TARGET, { recursive: true });
  for (const name of readdirSync(SOURCE)) {
    const folder = resolve(SOURCE, name);
    const has = (file: string): boolean => existsSync(`${folder}/${file}`);
    if (has('script.ts')) await bundleScript(exposing('script.ts'), folder, `${TARGET}/${name}.js`);
    if (has('stand-in.ts')) await bundleScript(exposing('stand-in.ts'), folder, `${TARGET}/stand-ins/${name}.js`);
    if (!has('kernel.as.ts')) continue;
    const manifest = await readManifest(folder);
    writeFileSync(`${TARGET}/${name}.json`, JSON.stringify(manifest));
    await compileAssemblyScript(`${SOURCE}/${name}/kernel.as.ts`, `${TARGET}/${name}.wasm`);
    await bundleScript(demoScript(name), folder, `${TARGET}/demos/${name}.js`);
  }
}
