// A real stack for a test: nats-server, embedded ClickHouse and every service.
import { once } from 'node:events';
import { mkdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { findNatsServer } from '../../cli/supervisor/nats-binary.ts';
import { launchNats } from '../../cli/supervisor/nats-server.ts';
import { adopt, eventually, recordsOf, startTapline, tapline } from './environment.ts';

export class Stack {
  constructor(folder, command) {
    [this.folder, this.command] = [folder, command];
  }

  async start(flags = [], env = {}) {
    this.up = startTapline(['up', '--data', this.folder, '--port', '0', ...flags], env, this.command);
    const { child, output } = this.up;
    await eventually(() => output.stdout.includes('\n') || child.exitCode !== null);
    this.url = /^Tapline is ready at (\S+)\n$/.exec(output.stdout)?.[1];
    if (!this.url) throw new Error(`The stack did not start: ${output.stderr}`);
    return this;
  }

  stop(signal = 'SIGTERM') {
    this.up?.child.kill(signal);
    return this.up?.done;
  }

  get file() {
    return JSON.parse(readFileSync(join(this.folder, 'stack.json'), 'utf8'));
  }

  pidsOf(name) {
    return this.file.processes.filter((process) => process.name === name).map(({ pid }) => pid);
  }

  run(...parameters) {
    return tapline(...parameters, '--data', this.folder);
  }

  spawn(...parameters) {
    return startTapline([...parameters, '--data', this.folder]);
  }

  /** Replays a file, and returns when its records are stored. */
  async replay(device, file, ...flags) {
    expect(
      await this.run('acquire', device, '--source', `file:${file}`, '--speed', 'max', '--wait', ...flags),
    ).toMatchObject({ status: 0, stderr: '' });
  }

  query(device, ...flags) {
    return recordsOf('query', device, '--data', this.folder, ...flags);
  }

  async get(path) {
    return (await fetch(this.url + path)).json();
  }

  send(method, path, body) {
    const content = body && { body: JSON.stringify(body), headers: { 'content-type': 'application/json' } };
    return fetch(this.url + path, { method, ...content });
  }
}

/** Stored records as `decode` prints them. */
export const withoutOrigin = (records) =>
  records.map(({ device: _device, capture: _capture, time: _time, ...record }) => record);

export function isRunning(pid) {
  try {
    // An orphan that has ended stays listed where no init process collects it.
    return (
      process.kill(pid, 0) && (process.platform !== 'linux' || !/\) Z /.test(readFileSync(`/proc/${pid}/stat`, 'utf8')))
    );
  } catch {
    return false;
  }
}

/** A NATS server with no supervisor, for tests that start and stop services themselves. */
export class LoneBus {
  constructor(folder) {
    this.folder = folder;
    this.services = [];
  }

  async start() {
    mkdirSync(this.folder, { recursive: true });
    const launch = await launchNats(await findNatsServer(), this.folder);
    this.url = await new Promise((resolve) => (this.server = adopt(launch(({ url }) => url && resolve(url)))));
    return this;
  }

  async kill() {
    if (this.server?.kill('SIGKILL')) await once(this.server, 'close');
  }

  /** Starts a service. Its `ready` gives the gateway's address. */
  service(name, ...flags) {
    const started = startTapline(['service', name, '--nats', this.url, '--data', this.folder, '--port', '0', ...flags]);
    this.services.push(started);
    return {
      ...started,
      ready: () => eventually(() => /is ready(?: at (http[^"]*))?/.exec(started.output.stderr)).then(([, url]) => url),
    };
  }

  async stop() {
    for (const { child } of this.services) child.kill('SIGKILL');
    await Promise.all([...this.services.map(({ done }) => done), this.kill()]);
  }
}
