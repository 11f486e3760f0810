// The package as a user gets it.
import { mkdirSync, readFileSync, symlinkSync } from 'node:fs';
import { dirname, join, resolve } from 'node:path';
import { run } from './environment.ts';

/** Unpacks the tarball into a folder, with its declared dependencies and no others. Returns its command. */
export function installPackage(folder) {
  const root = join(folder, 'node_modules', 'tapline');
  mkdirSync(root, { recursive: true });
  const tarball = run('npm', 'pack', '--ignore-scripts', '--silent', '--pack-destination', folder).trim();
  run('tar', 'xzf', join(folder, tarball), '--strip-components=1', '-C', root);
  const { dependencies, optionalDependencies } = JSON.parse(readFileSync(join(root, 'package.json'), 'utf8'));
  for (const name of Object.keys({ ...dependencies, ...optionalDependencies })) {
    mkdirSync(dirname(join(folder, 'node_modules', name)), { recursive: true });
    symlinkSync(resolve('node_modules', name), join(folder, 'node_modules', name));
  }
  return join(root, 'cli', 'tapline.cjs');
}
