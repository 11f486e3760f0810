// Builds after an install. For a global install from git, npm installs the clone globally too, and so gives it no tools.
import { existsSync } from 'node:fs';
import { npm } from './npm.js';

const { npm_config_global, npm_config_install_links, _PACOTE_NO_PREPARE_: isGitClone } = process.env;
if (isGitClone && npm_config_global === 'true' && npm_config_install_links !== 'true') {
  console.error('npm would link Tapline to a clone that it then deletes. Add --install-links to the command.');
  process.exit(1);
}
if (!existsSync('node_modules/esbuild')) npm('ci', '--include=dev', '--ignore-scripts', '--global=false', '--prefix=.');
npm('run', 'build');
