import type { StackStatus } from '../../lib/model/api.ts';
import { formatQuantity } from '../../lib/model/units.ts';
import type { Command } from '../command.ts';
import { printable, printLine, printTable } from '../output/terminal.ts';
import { Gateway, STACK_FLAGS, STACK_VARIABLES } from '../stack/gateway.ts';

export const command: Command = {
  operands: [],
  flags: { format: { value: 'text|json', help: 'How to print it (text)' }, ...STACK_FLAGS },
  fromEnvironment: STACK_VARIABLES,

  async run(given) {
    const isJson = given.choice('format', ['text', 'json']) === 'json';
    const gateway = new Gateway(given);
    const { devices, processes: announced } = await gateway.json<StackStatus>('/api/status');
    const supervised = gateway.stack?.processes ?? [];
    const processes = [...supervised, ...announced.filter(({ pid }) => !supervised.some((known) => known.pid === pid))];
    if (isJson) return printLine(JSON.stringify({ url: gateway.stack?.url, processes, devices }));

    printTable([
      ['Process', 'PID', 'Restarts'],
      ...processes.map(({ name, pid, restarts = '' }) => [name, pid, restarts]),
    ]);
    printLine('');
    if (devices.length === 0) return printLine('No devices yet. Add one with tapline acquire.');
    printTable([
      ['Device', 'State', 'Rate', 'Edges/s', 'Last seen', 'Spool', 'Source'],
      ...devices.map(({ name, state, sample_rate, edges_per_second, last_seen = '', spool_bytes, source }) => [
        name,
        state,
        ...(sample_rate ? [formatQuantity(sample_rate, 'Hz'), edges_per_second] : ['', '']),
        last_seen.replace(/\.\d+/, ''),
        formatQuantity(spool_bytes, 'B', 3),
        source,
      ]),
    ]);
    printLine('');
    const jobs = devices.flatMap(({ name, decoders }) =>
      decoders.map((decoder) => ({ ...decoder, path: `${name}/${decoder.id}` })),
    );
    printTable([
      ['Decoder', 'State', 'Worker', 'Blocks behind'],
      ...jobs.map(({ path, state, worker = '', backlog }) => [path, state, worker, backlog]),
    ]);
    for (const { name, problem } of devices) if (problem) printLine(`\n${printable(`${name}: ${problem}`)}`);
    for (const { path, failure } of jobs) if (failure) printLine(`\n${printable(`${path}: ${failure}`)}`);
  },
};
