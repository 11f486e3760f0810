import type { DeviceInfo, DiskUse, ProcessInfo, StackStatus } from '../../lib/model/api.ts';
import { formatCount, formatQuantity } from '../../lib/model/units.ts';
import type { Command } from '../command.ts';
import { printable, printLine, printTable } from '../output/terminal.ts';
import { freeBytes } from '../stack/data-folder.ts';
import { Gateway, STACK_FLAGS, STACK_VARIABLES } from '../stack/gateway.ts';

const LOW_BYTES = 256e6;

const bytes = (count: number | undefined): string => (count === undefined ? '' : formatQuantity(count, 'B', 3));
const lag = (seconds: number | undefined): string => (seconds === undefined ? '' : `${seconds.toFixed(1)} s`);

export const command: Command = {
  operands: [],
  flags: { format: { value: 'text|json', help: 'How to print it (text)' }, ...STACK_FLAGS },
  fromEnvironment: STACK_VARIABLES,

  async run(given) {
    const isJson = given.choice('format', ['text', 'json']) === 'json';
    const gateway = new Gateway(given);
    const { stack, folder } = gateway;
    const { devices, disk, problems, processes: announced } = await gateway.json<StackStatus>('/api/status');
    const supervised =
      stack?.processes.map((own) => ({ ...announced.find(({ pid }) => pid === own.pid), ...own })) ?? [];
    const processes = [...supervised, ...announced.filter(({ pid }) => !supervised.some((known) => known.pid === pid))];
    const free = stack && freeBytes(folder);
    if (free! < LOW_BYTES) problems.push(`The disk of ${folder} is full, or nearly: ${bytes(free)} are free.`);
    if (isJson)
      return printLine(JSON.stringify({ url: stack?.url, processes, devices, disk, free_bytes: free, problems }));

    const tables = [processTable(processes), deviceTable(devices), jobTable(devices), diskTable(disk)];
    for (const table of tables.filter(({ length }) => length > 1)) {
      printTable(table);
      printLine('');
    }
    if (free !== undefined) printLine(`${bytes(free)} are free in ${folder}.`);
    if (devices.length + problems.length === 0) printLine('No devices yet. Add one with tapline acquire.');
    const troubles = [
      ...processes.map(({ name, problem }) => problem && `${name}: ${problem}`),
      ...devices.map(({ name, problem }) => problem && `${name}: ${problem}`),
      ...devices.flatMap(({ name, decoders }) =>
        decoders.map(({ id, failure }) => failure && `${name}/${id}: ${failure}`),
      ),
    ];
    for (const trouble of [...problems, ...troubles]) if (trouble) printLine(`\n${printable(trouble)}`);
  },
};

function processTable(processes: ProcessInfo[]): unknown[][] {
  return [
    ['Process', 'Host', 'PID', 'Restarts', 'Jobs', 'Behind', 'Probes and metrics'],
    ...processes.map(({ name, host = '', pid, restarts = '', jobs = '', lag_seconds, monitor = '' }) => [
      name,
      host,
      pid,
      restarts,
      jobs,
      lag(lag_seconds),
      monitor,
    ]),
  ];
}

function deviceTable(devices: DeviceInfo[]): unknown[][] {
  return [
    ['Device', 'State', 'Host', 'Rate', 'Edges/s', 'Last seen', 'Spool', 'Source'],
    ...devices.map(({ name, state, host = '', sample_rate, edges_per_second, last_seen = '', spool_bytes, source }) => [
      ...[name, state, host],
      ...(sample_rate ? [formatQuantity(sample_rate, 'Hz'), edges_per_second] : ['', '']),
      ...[last_seen.replace(/\.\d+/, ''), bytes(spool_bytes), source],
    ]),
  ];
}

function jobTable(devices: DeviceInfo[]): unknown[][] {
  return [
    ['Decoder', 'State', 'Worker', 'Behind', 'Waiting', 'Gaps'],
    ...devices.flatMap(({ name, decoders }) =>
      decoders.map(({ id, state, past, worker = '', lag_seconds, backlog, gaps }) => [
        `${name}/${id}`,
        past && state === 'running' ? `${Math.floor(100 * past.progress)} %` : state,
        ...[worker, lag(lag_seconds), backlog, gaps],
      ]),
    ),
  ];
}

function diskTable(disk: DiskUse[]): unknown[][] {
  return [
    ['History', 'Rows', 'On disk', 'A day', 'Kept'],
    ...disk.map((use) => [
      use.name,
      formatCount(use.rows),
      bytes(use.bytes),
      bytes(use.bytes_per_day),
      `${use.keep_days} d`,
    ]),
  ];
}
