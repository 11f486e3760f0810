import { copyFileSync, existsSync, mkdirSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { fileError, listOf, TaplineError, UsageError } from '../../lib/model/errors.ts';
import { checkName } from '../../lib/model/names.ts';
import { packageRoot } from '../../lib/wasm/assets.ts';
import type { Command } from '../command.ts';
import { printLine } from '../output/terminal.ts';

const SDK = join(packageRoot, 'lib', 'sdk');

/** For each kind of plugin, the type declarations that go with it, and a command to try it with. */
const KINDS: Record<string, { types: string; trial(name: string): string }> = {
  decoder: { types: 'scanastudio.d.ts', trial: (name) => `tapline acquire trial --source sim -P ./${name}/${name}.js` },
  hardware: {
    types: 'hardware.d.ts',
    trial: (name) => `tapline acquire ${name} --source hardware:./${name}/${name}.mjs`,
  },
};

export const command: Command = {
  operands: [Object.keys(KINDS).join('|'), 'NAME'],
  flags: {},
  examples: ['decoder lm75', 'hardware oven'],

  run({ operands: [kind, name] }) {
    if (!Object.hasOwn(KINDS, kind))
      throw new UsageError(`There is no template for a "${kind}". Choose from: ${listOf(Object.keys(KINDS))}.`);
    checkName(kind, name);
    if (existsSync(name)) throw new TaplineError(`${name} exists already. Choose another name, or move it away.`);
    const { types, trial } = KINDS[kind];
    const templates = join(SDK, 'templates', kind);
    const program = JSON.stringify(join(packageRoot, 'cli', 'tapline.cjs'));
    try {
      mkdirSync(name);
      copyFileSync(join(SDK, types), join(name, types));
      for (const file of readdirSync(templates)) {
        const text = readFileSync(join(templates, file), 'utf8')
          .replaceAll('{{NAME}}', name)
          .replace("'{{TAPLINE}}'", () => program);
        writeFileSync(join(name, file.replace('NAME', name)), text);
      }
    } catch (error) {
      throw fileError('write', name, error);
    }
    printLine(
      `Wrote ${readdirSync(name)
        .map((file) => join(name, file))
        .join(', ')}.`,
    );
    printLine(`Test it:  (cd ${name} && node --test)\nTry it:   ${trial(name)}`);
  },
};
