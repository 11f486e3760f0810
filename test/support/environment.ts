// What tests need from the machine: scratch folders, the command line, and programs that may be missing.
import { spawn, spawnSync } from 'node:child_process';
import { once } from 'node:events';
import { existsSync, mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { delimiter, join, resolve } from 'node:path';
import { setTimeout } from 'node:timers/promises';

export const TAPLINE = resolve('cli/tapline.cjs');

const running = new Set();

/** Has a process ended before its test file's folder is removed, also after a test that failed halfway. */
export function adopt(child) {
  running.add(child);
  return child.on('close', () => running.delete(child));
}

async function endAll() {
  const closed = [...running].map((child) => once(child, 'close'));
  for (const signal of ['SIGCONT', 'SIGTERM']) for (const child of running) child.kill(signal);
  await Promise.all(closed);
}

/** A folder that lasts for one test file. Returns a function that names a file in it, and with `content` writes it. */
export function scratchFolder() {
  const folder = mkdtempSync(join(tmpdir(), 'tapline-test-'));
  afterAll(() => endAll().then(() => rmSync(folder, { recursive: true, force: true, maxRetries: 10 })));
  return (name, content) => {
    if (content !== undefined) writeFileSync(join(folder, name), content);
    return join(folder, name);
  };
}

/** Starts the command. `output` grows as it runs, and `done` gives that with the exit status. */
export function startTapline(parameters, env = {}, command = TAPLINE) {
  const inherited = Object.entries(process.env).filter(([name]) => !name.startsWith('TAPLINE_'));
  const child = spawn(process.execPath, [command, ...parameters], {
    env: { ...Object.fromEntries(inherited), ...env },
  });
  adopt(child);
  const output = { stdout: '', stderr: '' };
  for (const name of ['stdout', 'stderr']) child[name].setEncoding('utf8').on('data', (text) => (output[name] += text));
  const done = new Promise((settle) => child.on('close', (status) => settle({ ...output, status })));
  return { child, output, done };
}

export const tapline = (...parameters) => startTapline(parameters).done;
export const parseLines = (text) =>
  text
    .split('\n')
    .slice(0, -1)
    .map((line) => JSON.parse(line));

/** The records of a command that must succeed. */
export async function recordsOf(...parameters) {
  const { status, stdout, stderr } = await tapline(...parameters, '--format', 'jsonl');
  if (status !== 0) throw new Error(`tapline ${parameters.join(' ')} exited with ${status}: ${stderr}`);
  return parseLines(stdout);
}

/** Checks that a command failed with this status, and said why in one line. */
export function expectRefusal({ status, stderr }, expectedStatus, message) {
  expect(stderr).toMatch(message);
  expect(stderr).toMatch(/^[^\n]+\n$/);
  expect(status).toBe(expectedStatus);
}

/** Polls until `probe` gives something truthy, and returns that. The bound is on hangs, not on speed. */
export async function eventually(probe) {
  for (const deadline = Date.now() + 60_000; ; await setTimeout(50)) {
    const result = await probe();
    if (result) return result;
    if (Date.now() > deadline) throw new Error(`This never came true: ${probe}`);
  }
}

export function findProgram(...names) {
  return names
    .flatMap((name) => process.env.PATH.split(delimiter).map((folder) => join(folder, name)))
    .find(existsSync);
}

/** `test`, or without the program a test that skips aloud. In CI it runs anyway, and fails. */
export function testWith(name, isThere = findProgram(name)) {
  if (isThere || process.env.CI) return test;
  process.stderr.write(`Skipping the tests that need ${name}, which is not installed.\n`);
  return test.skip;
}

export function run(command, ...parameters) {
  const { status, stdout, stderr } = spawnSync(command, parameters, { encoding: 'utf8', maxBuffer: 1 << 28 });
  if (status !== 0) throw new Error(`${command} failed: ${stdout}${stderr}`);
  return stdout;
}
