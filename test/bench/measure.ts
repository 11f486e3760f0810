import { spawnSync } from 'node:child_process';
import { closeSync, mkdtempSync, openSync, readFileSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join, resolve } from 'node:path';

export const TAPLINE = resolve('cli/tapline.cjs');
export const ROUNDS = Number(process.env.ROUNDS ?? 3);
export const scratch = mkdtempSync(join(tmpdir(), 'tapline-bench-'));
process.on('exit', () => rmSync(scratch, { recursive: true, force: true }));

export const hasSigrok = spawnSync('sigrok-cli', ['--version']).status === 0;

function run([command, ...parameters]) {
  const output = openSync(join(scratch, 'output'), 'w');
  const startedAt = performance.now();
  const { status, stderr } = spawnSync(command, parameters, { stdio: ['ignore', output, 'pipe'], encoding: 'utf8' });
  const seconds = (performance.now() - startedAt) / 1000;
  closeSync(output);
  if (status !== 0) throw new Error(`${command} ${parameters.join(' ')} failed: ${stderr}`);
  return { seconds, stderr };
}

/** Each command's best time in seconds. They take turns, so that a busy spell of the machine hits all alike. */
export function bestTimes(commands, rounds = ROUNDS) {
  const times = commands.map(() => Infinity);
  for (let round = 0; round < rounds; round++) {
    commands.forEach((command, index) => (times[index] = command ? Math.min(times[index], run(command).seconds) : NaN));
  }
  return times;
}

export function peakMegabytes([node, ...parameters]) {
  const report = 'data:text/javascript,process.on("exit",()=>console.error("peak",process.resourceUsage().maxRSS))';
  return Math.round(Number(/peak (\d+)/.exec(run([node, '--import', report, ...parameters]).stderr)[1]) / 1024);
}

export const decodeCommand = (file, decoder, ...flags) => [
  process.execPath,
  TAPLINE,
  'decode',
  file,
  '-P',
  decoder,
  '--format',
  'jsonl',
  ...flags,
];
export const sigrokCommand = (file, decoder, show) =>
  hasSigrok && ['sigrok-cli', '-i', file, '-P', decoder, '-A', show];

export const percentile = (values, share) => values.toSorted((a, b) => a - b)[Math.ceil(share * values.length) - 1];

/** Processor seconds, which Linux counts in hundredths, and megabytes now and at most. */
export function usageOf(pid) {
  const cells = readFileSync(`/proc/${pid}/stat`, 'utf8').split(') ')[1].split(' ');
  const status = readFileSync(`/proc/${pid}/status`, 'utf8');
  const [megabytes, peak] = [/VmRSS:\s*(\d+)/, /VmHWM:\s*(\d+)/].map((line) => line.exec(status)[1] / 1024);
  return { cpu: (Number(cells[11]) + Number(cells[12])) / 100, megabytes, peak };
}

export const seconds = (value) => (Number.isNaN(value) ? 'n/a' : `${value.toFixed(2)} s`);
export const times = (ratio) => (Number.isNaN(ratio) ? 'n/a' : `${ratio.toFixed(ratio < 10 ? 2 : 1)}×`);
export const printRow = (...cells) => console.log(`| ${cells.join(' | ')} |`);

export function printHead(...titles) {
  console.log('');
  printRow(...titles);
  printRow(...titles.map(() => '---'));
}

/** A missed target fails the run. One that could not be measured is only said to be so. */
export function target(what, value, isMet) {
  console.log(`${Number.isNaN(value) ? 'Not measured' : isMet(value) ? 'Met' : 'MISSED'}: ${what}`);
  if (!Number.isNaN(value) && !isMet(value)) process.exitCode = 1;
}
