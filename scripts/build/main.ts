// Builds everything into dist/. Name steps to run only those: npm run build -- node decoders
import { createHash } from 'node:crypto';
import { readdirSync, readFileSync, rmSync, statSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { buildHelpers } from './assembly.ts';
import { buildDecoders } from './decoders.ts';
import { buildGrafana } from './grafana.ts';
import { buildMeasurements, buildNode, buildProto, buildSchemas, buildWeb, buildWidgets } from './programs.ts';
import { buildSandbox } from './sandbox.ts';

const STEPS: Record<string, () => Promise<void>> = {
  proto: buildProto,
  helpers: buildHelpers,
  sandbox: buildSandbox,
  decoders: buildDecoders,
  schemas: buildSchemas,
  node: buildNode,
  widgets: buildWidgets,
  measurements: buildMeasurements,
  web: buildWeb,
  grafana: buildGrafana,
};

/** Changes with anything that a checkpoint depends on, so that one from another build is never restored. */
function engineHash(): string {
  const hash = createHash('sha256');
  for (const folder of ['dist/wasm', 'dist/decoders', 'lib/decode', 'lib/rules', 'lib/script', 'lib/wasm']) {
    for (const name of readdirSync(folder, { recursive: true, encoding: 'utf8' }).sort()) {
      if (!name.endsWith('.test.ts') && statSync(join(folder, name)).isFile())
        hash.update(readFileSync(join(folder, name)));
    }
  }
  return hash.digest('hex');
}

const chosen = process.argv.slice(2);
if (chosen.length === 0) rmSync('dist', { recursive: true, force: true });
for (const [name, step] of Object.entries(STEPS)) if (chosen.length === 0 || chosen.includes(name)) await step();
writeFileSync('dist/build.json', JSON.stringify({ engine: engineHash() }));
