import { scan } from '../../services/acquisition/sources/scan.ts';
import type { Command } from '../command.ts';
import { printLine, printTable, warn } from '../output/terminal.ts';

export const command: Command = {
  operands: [],
  flags: { format: { value: 'text|json', help: 'How to print the list (text)' } },

  async run(given) {
    const isJson = given.choice('format', ['text', 'json']) === 'json';
    const { found, problems } = await scan();
    for (const problem of problems) warn(problem);
    if (isJson) printLine(JSON.stringify(found));
    else if (found.length === 0) printLine('No analyzer was found. --source sim needs none.');
    else
      printTable([
        ['Source', 'Channels', 'Device'],
        ...found.map(({ source, channels = '', description }) => [source, channels, description]),
      ]);
  },
};
