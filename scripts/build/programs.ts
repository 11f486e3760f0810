import { execFileSync } from 'node:child_process';
import { existsSync, mkdirSync, readdirSync, rmSync, writeFileSync } from 'node:fs';
import { delimiter, resolve } from 'node:path';
import { build } from 'esbuild';
import { createGenerator } from 'ts-json-schema-generator';
import { build as buildWithVite } from 'vite';
import { packWidget } from '../../lib/widgets/pack.ts';

export async function buildProto(): Promise<void> {
  const PATH = [resolve('node_modules/.bin'), process.env.PATH].join(delimiter);
  execFileSync('buf', ['generate'], { cwd: 'proto', stdio: 'inherit', env: { ...process.env, PATH } });
}

/** The gateway checks bodies against these, and describes itself with them. */
export async function buildSchemas(): Promise<void> {
  const { definitions } = createGenerator({
    path: 'lib/model/api.ts',
    tsconfig: 'tsconfig.json',
    skipTypeCheck: true,
  }).createSchema('*');
  writeFileSync(
    'dist/api-schemas.json',
    JSON.stringify(definitions).replaceAll('#/definitions/', '#/components/schemas/'),
  );
}

const FOR_NODE = { bundle: true, platform: 'node', target: 'node20', packages: 'external' } as const;

export async function buildNode(): Promise<void> {
  rmSync('dist/node', { recursive: true, force: true });
  await build({
    entryPoints: {
      main: 'cli/main.ts',
      'decode-thread': 'services/decoder/thread.ts',
      'form-thread': 'services/ui-gateway/forms/thread.ts',
      'measurement-thread': 'services/measurement/thread.ts',
      'measurement-testing': 'lib/sdk/measurement-testing.ts',
      'widget-testing': 'lib/sdk/widget-testing.ts',
      'settings-client': 'lib/sdk/settings-client.ts',
      reaper: 'cli/supervisor/reaper.ts',
    },
    outdir: 'dist/node',
    ...FOR_NODE,
    splitting: true,
    format: 'esm',
  });
  // A short decode is mostly start-up, so it gets one CommonJS file, which holds no other command.
  await build({
    entryPoints: ['cli/main.ts'],
    outfile: 'dist/node/decode.cjs',
    ...FOR_NODE,
    format: 'cjs',
    external: readdirSync('cli/commands').flatMap((name) => (name === 'decode.ts' ? [] : `./cli/commands/${name}`)),
    define: { 'import.meta.url': 'moduleUrl' },
    banner: { js: "'use strict'; const moduleUrl = require('node:url').pathToFileURL(__filename);" },
  });
}

/** The built-in widgets are packed and served as a user's are. */
export async function buildWidgets(): Promise<void> {
  mkdirSync('dist/widgets', { recursive: true });
  for (const name of readdirSync('plugins/widgets').filter((folder) => existsSync(`plugins/widgets/${folder}/main.ts`)))
    writeFileSync(`dist/widgets/${name}.widget.js`, await packWidget(`plugins/widgets/${name}/main.ts`));
}

export async function buildMeasurements(): Promise<void> {
  const names = readdirSync('plugins/measurements').filter((name) =>
    existsSync(`plugins/measurements/${name}/main.ts`),
  );
  const entryPoints = Object.fromEntries(names.map((name) => [name, `plugins/measurements/${name}/main.ts`]));
  await build({ entryPoints, outdir: 'dist/measurements', ...FOR_NODE, format: 'esm' });
}

export async function buildWeb(): Promise<void> {
  await buildWithVite({
    root: 'web',
    logLevel: 'warn',
    worker: { format: 'es' },
    build: { outDir: '../dist/web', emptyOutDir: true },
  });
}
