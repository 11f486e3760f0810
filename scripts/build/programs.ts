import { execFileSync } from 'node:child_process';
import { rmSync } from 'node:fs';
import { delimiter, resolve } from 'node:path';
import { build } from 'esbuild';
import { build as buildWithVite } from 'vite';

export async function buildProto(): Promise<void> {
  const PATH = [resolve('node_modules/.bin'), process.env.PATH].join(delimiter);
  execFileSync('buf', ['generate'], { cwd: 'proto', stdio: 'inherit', env: { ...process.env, PATH } });
}

/** Each command is a chunk of its own, so that `decode` loads no service code. */
export async function buildNode(): Promise<void> {
  rmSync('dist/node', { recursive: true, force: true });
  await build({
    entryPoints: {
      main: 'cli/main.ts',
      'decode-thread': 'services/decoder/thread.ts',
      reaper: 'cli/supervisor/reaper.ts',
    },
    outdir: 'dist/node',
    bundle: true,
    splitting: true,
    format: 'esm',
    platform: 'node',
    target: 'node20',
    packages: 'external',
  });
}

export async function buildWeb(): Promise<void> {
  await buildWithVite({ root: 'web', logLevel: 'warn', build: { outDir: '../dist/web', emptyOutDir: true } });
}
