// Installs and builds whatever is missing or out of date, so that `npm start` and `npm test` work in a fresh clone.
// It runs before any dependency is there, and so uses none.
import { existsSync, readdirSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { npm, root } from './npm.js';

const GRAFANA = ['common', 'datasource', 'timeline', 'widget'].map((folder) => join('grafana', folder));
const SOURCES = ['cli', 'lib', 'plugins', 'proto', 'scripts', 'services', 'web', ...GRAFANA];

const changedAt = (path) => statSync(join(root, path), { throwIfNoEntry: false })?.mtimeMs ?? 0;

function newestSource() {
  const files = SOURCES.flatMap((folder) =>
    readdirSync(join(root, folder), { recursive: true }).map((name) => join(folder, name)),
  );
  return Math.max(...files.filter((name) => /(?<!\.test)\.\w+$/.test(name)).map(changedAt));
}

// An installed package has no sources, and nothing to do.
if (existsSync(join(root, 'services'))) {
  if (changedAt('node_modules/.package-lock.json') < changedAt('package-lock.json') - 1000) npm('ci', '--include=dev');
  if (changedAt('dist/build.json') < newestSource()) npm('run', 'build');
}
