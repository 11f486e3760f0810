import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { listOf, messageOf, TaplineError, UsageError } from '../lib/model/errors.ts';
import { packageRoot } from '../lib/wasm/assets.ts';
import { type Command, helpFor, parseArguments } from './command.ts';
import { printLine, warn } from './output/terminal.ts';

/** Each command is loaded when it is run, since a short decode is mostly start-up. */
const COMMANDS: Record<string, [summary: string, load: () => Promise<{ command: Command }>]> = {
  decode: ['Decode a capture file', () => import('./commands/decode.ts')],
  info: ["Show a capture's rate, length and channels", () => import('./commands/info.ts')],
  convert: ['Write a capture as .sr, .vcd or .csv', () => import('./commands/convert.ts')],
  decoders: ["List the decoders and rules, or show one's options", () => import('./commands/decoders.ts')],
  build: ["Run a script's signal builder", () => import('./commands/build.ts')],
  check: ['Check which scripts in a folder run, also live', () => import('./commands/check.ts')],
  new: ['Write a working plugin with a test', () => import('./commands/new.ts')],
  pack: ['Pack a widget into one file', () => import('./commands/pack.ts')],
  up: ['Start and supervise the whole stack', () => import('./commands/up.ts')],
  service: ['Run one service', () => import('./commands/service.ts')],
  scan: ['List attached analyzers', () => import('./commands/scan.ts')],
  acquire: ['Feed one device into the stack', () => import('./commands/acquire.ts')],
  add: ['Add a decoder, a derived channel or an alert to a device', () => import('./commands/add.ts')],
  remove: ['Remove one', () => import('./commands/remove.ts')],
  query: ['Print stored records', () => import('./commands/query.ts')],
  redecode: ['Decode stored samples again', () => import('./commands/redecode.ts')],
  export: ['Write stored samples or channels to a file', () => import('./commands/export.ts')],
  download: ['Save a file that a running script has written', () => import('./commands/download.ts')],
  settings: ['List, read and change settings', () => import('./commands/settings.ts')],
  run: ['Run a measurement, or list them', () => import('./commands/run.ts')],
  status: ['Show who runs what, how far behind, and the use of the disk', () => import('./commands/status.ts')],
  backup: ["Write a stopped stack's data folder to one file", () => import('./commands/backup.ts')],
  restore: ['Make a data folder from a backup', () => import('./commands/restore.ts')],
  access: ['Show the tokens, and let hosts join', () => import('./commands/access.ts')],
};

function overview(): string {
  const rows = Object.entries(COMMANDS).map(([name, [summary]]) => `  ${name.padEnd(10)}${summary}`);
  return ['Usage: tapline COMMAND [ARGUMENT…]', '', ...rows, '', 'tapline COMMAND --help shows its flags.'].join('\n');
}

async function main([name, ...rest]: string[]): Promise<void> {
  if (name === '--version')
    return printLine(JSON.parse(readFileSync(join(packageRoot, 'package.json'), 'utf8')).version);
  if (name === 'help' && rest.length > 0) return main([rest[0], '--help']);
  if (name === 'help' || name === '--help' || name === '-h') return printLine(overview());
  if (name === undefined) {
    process.exitCode = 2;
    return console.error(overview());
  }
  if (!Object.hasOwn(COMMANDS, name))
    throw new UsageError(`There is no command "${name}". Choose from: ${listOf(Object.keys(COMMANDS))}.`);
  const [summary, load] = COMMANDS[name];
  const { command } = await load();
  if (rest.includes('--help') || rest.includes('-h')) return printLine(helpFor(name, summary, command));
  await command.run(parseArguments(name, command, rest));
}

function fail(error: unknown): never {
  if (process.env.TAPLINE_DEBUG) console.error(error);
  warn(
    error instanceof TaplineError
      ? error.message
      : `Unexpected error: ${messageOf(error)}. Set TAPLINE_DEBUG=1 to see where.`,
  );
  process.exit(error instanceof UsageError ? 2 : 1);
}

process.on('uncaughtException', fail);
main(process.argv.slice(2)).catch(fail);
