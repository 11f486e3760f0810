// Runs a TypeScript file of this repository, which Node 20 cannot do by itself: node scripts/run.js FILE [ARGUMENT…]
import { existsSync, rmSync } from 'node:fs';
import { dirname, resolve } from 'node:path';
import { pathToFileURL } from 'node:url';
import { build } from 'esbuild';

const [entry] = process.argv.splice(2, 1);
// Beside the packages that it imports, which for grafana/ are its own.
const packages = [dirname(entry), '.'].map((folder) => resolve(folder, 'node_modules')).find(existsSync);
const outfile = resolve(packages, `.cache/tapline-${process.pid}.mjs`);
await build({ entryPoints: [entry], outfile, bundle: true, format: 'esm', platform: 'node', packages: 'external' });
process.on('exit', () => rmSync(outfile, { force: true }));
await import(pathToFileURL(outfile).href);
