import { existsSync, statSync, writeFileSync } from 'node:fs';
import { basename, dirname, join, resolve } from 'node:path';
import { fileError, messageOf, TaplineError, UsageError } from '../../lib/model/errors.ts';
import { checkName } from '../../lib/model/names.ts';
import { loadPacked, packWidget } from '../../lib/widgets/pack.ts';
import type { Command } from '../command.ts';
import { printLine } from '../output/terminal.ts';

const ENDING = '.widget.js';

function sourceOf(path: string): string {
  if (!existsSync(path)) throw fileError('read', path, { code: 'ENOENT' });
  if (!statSync(path).isDirectory()) return path;
  const source = ['main.ts', 'main.js'].map((name) => join(path, name)).find(existsSync);
  if (!source) throw new UsageError(`${path} holds no main.ts or main.js. Name the file to pack.`);
  return source;
}

export const command: Command = {
  operands: ['FOLDER|FILE'],
  flags: {
    output: { short: 'o', value: 'PATH', help: `A folder, such as the plugins folder, or a file NAME${ENDING} (here)` },
  },
  examples: ['dial', 'dial -o plugins'],

  async run(given) {
    const source = resolve(sourceOf(given.operands[0]));
    const stem = basename(source).replace(/\..*/, '');
    const output = given.text('output') ?? '.';
    const path = output.endsWith(ENDING)
      ? output
      : join(output, (stem === 'main' ? basename(dirname(source)) : stem) + ENDING);
    checkName('widget', basename(path, ENDING));
    if (resolve(path) === source)
      throw new UsageError(`${path} would overwrite its own source. Give -o another folder.`);
    const text = await packWidget(source);
    const { name, version } = await loadPacked(text).catch((error) => {
      throw new TaplineError(`${given.operands[0]} does not load. ${messageOf(error)}`);
    });
    try {
      writeFileSync(path, text);
    } catch (error) {
      throw fileError('write', path, error);
    }
    printLine(`Packed ${name} ${version} into ${path}. A stack offers it once it is in the plugins folder.`);
  },
};
