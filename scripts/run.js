// Runs a TypeScript file of this repository, which Node 20 cannot do by itself: node scripts/run.js FILE [ARGUMENT…]
import { rmSync } from 'node:fs';
import { resolve } from 'node:path';
import { pathToFileURL } from 'node:url';
import { build } from 'esbuild';

const [entry] = process.argv.splice(2, 1);
const outfile = resolve(import.meta.dirname, `../node_modules/.cache/tapline-${process.pid}.mjs`);
await build({ entryPoints: [entry], outfile, bundle: true, format: 'esm', platform: 'node', packages: 'external' });
process.on('exit', () => rmSync(outfile, { force: true }));
await import(pathToFileURL(outfile).href);
