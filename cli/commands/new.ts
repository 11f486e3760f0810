import { copyFileSync, existsSync, mkdirSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { createInterface } from 'node:readline/promises';
import { pathToFileURL } from 'node:url';
import { fileError, listOf, TaplineError, UsageError } from '../../lib/model/errors.ts';
import { checkName } from '../../lib/model/names.ts';
import { assetPath, packageRoot } from '../../lib/wasm/assets.ts';
import type { Arguments, Command, Flag } from '../command.ts';
import { printLine } from '../output/terminal.ts';

const SDK = join(packageRoot, 'lib', 'sdk');

/** For each kind of plugin, the type declarations that go with it, and a command to try it with. */
const KINDS: Record<string, { types: string[]; trial(name: string): string }> = {
  decoder: {
    types: ['scanastudio.d.ts'],
    trial: (name) => `tapline acquire trial --source sim -P ./${name}/${name}.js`,
  },
  hardware: {
    types: ['hardware.d.ts'],
    trial: (name) => `tapline acquire ${name} --source hardware:./${name}/${name}.mjs`,
  },
  measurement: {
    types: ['measurement.d.ts', 'hardware.d.ts'],
    trial: (name) => `tapline up --demo --plugins ${name}, and then: tapline run ${name}`,
  },
  widget: {
    types: ['widget.d.ts'],
    trial: (name) => `mkdir -p plugins && tapline pack ${name} -o plugins && tapline up --demo --plugins plugins`,
  },
};

const METADATA: Record<string, Flag> = {
  title: { value: 'TEXT', help: "A widget's name for people" },
  description: { value: 'TEXT', help: 'What it shows' },
  vendor: { value: 'TEXT', help: 'Who makes it' },
  copyright: { value: 'TEXT', help: 'Its copyright notice' },
  'widget-version': { value: 'TEXT', help: 'Its version' },
};

/** On a terminal, what no flag gives is asked for. */
async function metadataOf(name: string, given: Arguments): Promise<Record<string, string>> {
  const defaults: Record<string, string> = {
    title: name,
    description: 'Shows a value on a dial',
    'widget-version': '1.0.0',
  };
  const terminal =
    process.stdin.isTTY && process.stderr.isTTY ? createInterface(process.stdin, process.stderr) : undefined;
  const metadata: Record<string, string> = {};
  for (const [flag, { help }] of Object.entries(METADATA)) {
    const preset = defaults[flag] ?? '';
    metadata[flag] =
      given.text(flag) ?? ((await terminal?.question(`${help}${preset && ` (${preset})`}: `))?.trim() || preset);
  }
  terminal?.close();
  return metadata;
}

export const command: Command = {
  operands: [Object.keys(KINDS).join('|'), 'NAME'],
  flags: { template: { value: 'simple|dialog|plot', help: 'Which kind of measurement (simple)' }, ...METADATA },
  examples: [
    'decoder lm75',
    'hardware oven',
    'measurement burn_in --template plot',
    'widget dial --title Dial --vendor "Test lab"',
  ],

  async run(given) {
    const [kind, name] = given.operands;
    if (!Object.hasOwn(KINDS, kind))
      throw new UsageError(`There is no template for a "${kind}". Choose from: ${listOf(Object.keys(KINDS))}.`);
    checkName(kind, name);
    if (existsSync(name)) throw new TaplineError(`${name} exists already. Choose another name, or move it away.`);
    const { types, trial } = KINDS[kind];
    const templates = join(
      SDK,
      'templates',
      kind,
      kind === 'measurement' ? given.choice('template', ['simple', 'dialog', 'plot']) : '',
    );
    // Each replaces a whole string of a template.
    const strings: Record<string, string> = {
      TAPLINE: join(packageRoot, 'cli', 'tapline.cjs'),
      'widget-testing': pathToFileURL(assetPath('node', 'widget-testing.js')).href,
      'measurement-testing': pathToFileURL(assetPath('node', 'measurement-testing.js')).href,
      ...(kind === 'widget' && (await metadataOf(name, given))),
    };
    try {
      mkdirSync(name);
      for (const file of types) copyFileSync(join(SDK, file), join(name, file));
      for (const file of readdirSync(templates)) {
        const text = readFileSync(join(templates, file), 'utf8')
          .replaceAll('{{NAME}}', name)
          .replace(/'\{\{([\w-]+)\}\}'/g, (_, key) => JSON.stringify(strings[key]));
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
