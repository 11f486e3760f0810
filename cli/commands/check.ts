import { readdirSync } from 'node:fs';
import { basename, join } from 'node:path';
import { fileError, TaplineError } from '../../lib/model/errors.ts';
import { checkScript, type Compatibility } from '../../lib/script/compatibility.ts';
import type { EntryPoint } from '../../lib/script/forms.ts';
import type { Command } from '../command.ts';
import { clearProgress, printLine, printTable, progressBar } from '../output/terminal.ts';

const ROLES: Record<EntryPoint, string> = {
  on_decode_signals: 'decoder',
  on_build_demo_signals: 'demo',
  on_build_trigger: 'trigger',
  on_build_signals: 'builder',
  on_pattern_generate: 'pattern',
};

export const command: Command = {
  operands: ['FOLDER|SCRIPT.js'],
  flags: {
    kernels: { help: "Stack on Tapline's kernels even where the folder has its own i2c.js, uart.js, spi.js or can.js" },
    format: { value: 'text|json', help: 'How to print the table (text)' },
  },

  async run(given) {
    const isJson = given.choice('format', ['text', 'json']) === 'json';
    const paths = scriptsIn(given.operands[0]);
    const draw = progressBar('Checking');
    const rows: (Compatibility & { script: string })[] = [];
    for (const path of paths) {
      draw(rows.length / paths.length);
      rows.push({ script: basename(path), ...(await checkScript(path, given.isSet('kernels'))) });
    }
    clearProgress();
    if (rows.some(({ problem }) => problem)) process.exitCode = 1;
    if (isJson) return printLine(JSON.stringify(rows));

    const verdict = (isSame: boolean | undefined): string => (isSame === undefined ? '' : isSame ? 'same' : 'DIFFERS');
    printTable([
      ['Script', 'Roles', 'Fields', 'Demo items', 'In blocks', 'Restored', 'Note'],
      ...rows.map(({ script, entryPoints, fields = '', items = '', inBlocks, restored, warns, problem }) => {
        const note = problem ?? (warns ? 'warns when it runs live' : '');
        return [
          script,
          entryPoints.map((entry) => ROLES[entry]).join(' '),
          fields,
          items,
          verdict(inBlocks),
          verdict(restored),
          note,
        ];
      }),
    ]);
    const count = (test: (row: Compatibility) => unknown): number => rows.filter(test).length;
    printLine(
      `\n${count(({ fields }) => fields !== undefined)} of ${rows.length} load. Of ${count(({ entryPoints }) => entryPoints.includes('on_build_demo_signals'))} with a demo, ` +
        `${count(({ items }) => items)} decode it, and ${count(({ inBlocks, restored }) => inBlocks && restored)} give the same records live.`,
    );
  },
};

function scriptsIn(path: string): string[] {
  if (/\.js$/i.test(path)) return [path];
  let names: string[];
  try {
    names = readdirSync(path).filter((name) => /(?<!\.test)\.js$/i.test(name));
  } catch (error) {
    throw fileError('read', path, error);
  }
  if (names.length === 0) throw new TaplineError(`${path} holds no .js files. Name a folder of scripts.`);
  return names.sort((a, b) => a.localeCompare(b, 'en')).map((name) => join(path, name));
}
