import type { SettingInfo, SettingsAnswer, SettingsChange } from '../../lib/model/api.ts';
import { listOf, NotFoundError, UsageError } from '../../lib/model/errors.ts';
import { formatValue } from '../../lib/model/setting-values.ts';
import type { Arguments, Command } from '../command.ts';
import { printable, printLine, printTable } from '../output/terminal.ts';
import { Gateway, STACK_FLAGS, STACK_VARIABLES } from '../stack/gateway.ts';

interface Action {
  operands: string[];
  run(gateway: Gateway, operands: string[], given: Arguments): Promise<void>;
}

const isJson = (given: Arguments): boolean => given.choice('format', ['text', 'json']) === 'json';
const shown = ({ value, unit }: SettingInfo): string =>
  `${formatValue(value)}${unit && typeof value === 'number' ? ` ${unit}` : ''}`;

const ACTIONS: Record<string, Action> = {
  list: {
    operands: ['[PREFIX]'],
    async run(gateway, [prefix], given) {
      const { settings } = await gateway.json<SettingsAnswer>('/api/settings', { prefix });
      if (isJson(given)) printLine(JSON.stringify(settings));
      else printTable(settings.map((setting) => [setting.path, shown(setting), setting.description ?? '']));
    },
  },
  get: {
    operands: ['PATH'],
    async run(gateway, [path], given) {
      const { settings } = await gateway.json<SettingsAnswer>('/api/settings', { prefix: path });
      const setting = settings.find((candidate) => candidate.path === path);
      if (!setting) throw new NotFoundError(`There is no setting ${path}. tapline settings list shows them all.`);
      const text = formatValue(setting.value);
      printLine(isJson(given) ? JSON.stringify(setting) : process.stdout.isTTY ? printable(text) : text);
    },
  },
  set: {
    operands: ['PATH', 'VALUE'],
    async run(gateway, [path, value], given) {
      await gateway.json('/api/settings', { origin: 'cli' }, 'PATCH', {
        writes: [{ path, value, expected_revision: given.integer('expect', 0) }],
      });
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
