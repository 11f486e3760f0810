import { basename } from 'node:path';
import { writeWholeFile } from '../../lib/capture/whole-file.ts';
import type { SettingInfo, SettingsAnswer, SettingsChange } from '../../lib/model/api.ts';
import {
  listOf,
  messageOf,
  NotFoundError,
  TaplineError,
  UnavailableError,
  UsageError,
} from '../../lib/model/errors.ts';
import { parseYesOrNo } from '../../lib/model/form-values.ts';
import { formatValue } from '../../lib/model/setting-values.ts';
import { formatTime, parseTime } from '../../lib/model/time.ts';
import { formatQuantity } from '../../lib/model/units.ts';
import { formatIni, parseIni, spell } from '../../lib/settings-files/ini.ts';
import { readSettingsFile } from '../../lib/settings-files/read.ts';
import type { Arguments, Command } from '../command.ts';
import { printable, printLine, printTable, warn } from '../output/terminal.ts';
import { Gateway, STACK_FLAGS, STACK_VARIABLES } from '../stack/gateway.ts';

interface Action {
  operands: string[];
  run(gateway: Gateway, operands: string[], given: Arguments): Promise<void>;
}

const isJson = (given: Arguments): boolean => given.choice('format', ['text', 'json']) === 'json';

function shown({ value, unit = '', si, pending, problem }: SettingInfo): string {
  const text =
    typeof value !== 'number' ? formatValue(value) : si ? formatQuantity(value, unit, 9) : `${value} ${unit}`.trimEnd();
  return `${text}${pending ? ' (pending)' : ''}${problem ? ` (${problem})` : ''}`;
}

function printValue(setting: SettingInfo, given: Arguments): void {
  const text = formatValue(setting.value);
  printLine(isJson(given) ? JSON.stringify(setting) : process.stdout.isTTY ? printable(text) : text);
}

async function list(gateway: Gateway, prefix: string | undefined, given: Arguments): Promise<SettingInfo[]> {
  const at = given.text('at') && formatTime(parseTime(given.text('at')!));
  return (await gateway.json<SettingsAnswer>('/api/settings', { prefix, at })).settings;
}

async function write(
  gateway: Gateway,
  writes: object[],
  query: Record<string, string> = { origin: 'cli' },
): Promise<SettingsAnswer> {
  const answer = await gateway.json<SettingsAnswer>('/api/settings', query, 'PATCH', { writes });
  for (const { path, pending } of answer.settings)
    if (pending) warn(`${path} is pending: it is written when its device is back.`);
  return answer;
}

const ACTIONS: Record<string, Action> = {
  list: {
    operands: ['[PREFIX]'],
    async run(gateway, [prefix], given) {
      const settings = await list(gateway, prefix, given);
      if (isJson(given)) printLine(JSON.stringify(settings));
      else printTable(settings.map((setting) => [setting.path, shown(setting), setting.description ?? '']));
    },
  },
  get: {
    operands: ['PATH'],
    async run(gateway, [path], given) {
      const settings = await list(gateway, path, given);
      const setting = settings.find((candidate) => candidate.path === path);
      if (!setting) throw new NotFoundError(`There is no setting ${path}. tapline settings list shows them all.`);
      printValue(setting, given);
    },
  },
  set: {
    operands: ['PATH', 'VALUE'],
    async run(gateway, [path, value], given) {
      await write(gateway, [{ path, value, expected_revision: given.integer('expect', 0) }]);
    },
  },
  read: {
    operands: ['PATH'],
    run: async (gateway, [path], given) =>
      printValue(await gateway.json('/api/settings/read', { path }, 'POST'), given),
  },
  log: {
    operands: ['PATH', 'on|off'],
    run: async (gateway, [path, state]) =>
      void (await write(gateway, [{ path, logged: parseYesOrNo('Logging', state) }])),
  },
  run: {
    operands: ['hw/DEVICE/OPERATION'],
    async run(gateway, [path]) {
      const [, device, name] = /^hw\/([\w-]+)\/(.+)$/.exec(path) ?? [];
      if (!name)
        throw new UsageError('Name an operation as hw/DEVICE/OPERATION. tapline status --format json lists them.');
      await gateway.json(`/api/devices/${device}/operations/${encodeURIComponent(name)}`, {}, 'POST');
    },
  },
  save: {
    operands: ['FILE'],
    async run(gateway, [file], given) {
      if (/\.(h5|hdf5)$/i.test(file)) throw new UsageError('Settings are saved as .ini. Name such a file.');
      const settings = await list(gateway, '', given);
      const text = formatIni(settings);
      writeWholeFile(file, [text]);
      const saved = parseIni(file, text);
      const altered = settings.filter(
        (setting) => setting.value !== null && saved.get(setting.path) !== spell(setting),
      );
      for (const { path } of altered)
        warn(
          `${path} is saved without its outer spaces or its lines that begin with # or ;, which a .ini file cannot hold.`,
        );
    },
  },
  load: {
    operands: ['FILE'],
    async run(gateway, [file]) {
      const writes = [...(await readSettingsFile(file))].map(([path, value]) => ({ path, value }));
      const { skipped = {} } = await write(gateway, writes, {
        origin: `file ${basename(file)}`,
        from_file: 'yes',
      }).catch((error) => {
        throw error instanceof UnavailableError
          ? error
          : new TaplineError(`${file}: ${messageOf(error)} Nothing was loaded.`);
      });
      for (const [path, reason] of Object.entries(skipped)) warn(`Skipped ${path}: ${reason}.`);
      printLine(`Loaded ${writes.length - Object.keys(skipped).length} of ${writes.length} settings.`);
    },
  },
  watch: {
    operands: ['[PREFIX]'],
    async run(gateway, [prefix], given) {
      for await (const changes of gateway.lines<SettingsChange>('/api/settings/watch', {
        prefix,
        after: given.text('after'),
      })) {
        for (const change of changes) {
          const lines = [
            ...change.settings.map((setting) => `${setting.path} = ${shown(setting)}`),
            ...change.removed.map((path) => `${path} is removed`),
          ];
          if (isJson(given)) printLine(JSON.stringify(change));
          else for (const line of lines) printLine(printable(line));
        }
      }
    },
  },
};

const USAGES = Object.entries(ACTIONS).map(([name, { operands }]) => [name, ...operands].join(' '));

export const command: Command = {
  operands: ['ACTION', '[PATH]', '[VALUE]'],
  flags: {
    format: { value: 'text|json', help: 'How to print settings (text)' },
    at: { value: 'TIME', help: 'list, get, save: the settings as they were then' },
    expect: { value: 'REVISION', help: 'set: refuse unless the setting is still at this revision' },
    after: { value: 'REVISION', help: 'watch: resume after this revision' },
    ...STACK_FLAGS,
  },
  fromEnvironment: STACK_VARIABLES,
  examples: USAGES,

  async run(given) {
    const [name, ...operands] = given.operands;
    if (!Object.hasOwn(ACTIONS, name))
      throw new UsageError(`settings cannot "${name}". Choose from: ${listOf(USAGES)}.`);
    const expected = ACTIONS[name].operands;
    if (
      operands.length > expected.length ||
      operands.length < expected.filter((operand) => !operand.startsWith('[')).length
    ) {
      throw new UsageError(`Write it as: tapline settings ${name} ${expected.join(' ')}.`);
    }
    await ACTIONS[name].run(new Gateway(given), operands, given);
  },
};
