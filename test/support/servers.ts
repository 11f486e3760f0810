// The servers that a stack can be pointed at, all on loopback.
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { createServer } from 'node:http';
import { join } from 'node:path';
import { json } from 'node:stream/consumers';
import { setTimeout } from 'node:timers/promises';
import { jetstreamManager } from '@nats-io/jetstream';
import { connect } from '@nats-io/transport-node';
import { findNatsServer } from '../../cli/supervisor/nats-binary.ts';
import { adopt, eventually } from './environment.ts';

export async function freePorts(count) {
  const servers = Array.from({ length: count }, () => createServer().listen(0, '127.0.0.1'));
  await Promise.all(servers.map((server) => once(server, 'listening')));
  const ports = servers.map((server) => server.address().port);
  await Promise.all(servers.map((server) => once(server.close(), 'close')));
  return ports;
}

const FORMING_ATTEMPTS = 5;
const FORMING_MS = 15_000;

/** Three real NATS servers. */
export class Cluster {
  servers = [];

  async start(folder) {
    this.binary = await findNatsServer();
    // In version 2.10, a split first vote now and then leaves a server out of a new cluster.
    for (let attempt = 1; attempt <= FORMING_ATTEMPTS; attempt++) {
      await this.form(`${folder}-${attempt}`);
      if (await this.isWhole()) return this;
      await Promise.all(this.servers.map((server) => server.kill('SIGKILL') && once(server, 'close')));
    }
    throw new Error('The three NATS servers formed no cluster of three.');
  }

  async isWhole() {
    const probe = async ({ streams }) => {
      await streams.add({ name: 'PROBE', num_replicas: 3 });
      return streams.delete('PROBE');
    };
    for (const deadline = Date.now() + FORMING_MS; Date.now() < deadline; await setTimeout(300))
      if (await this.ask(probe)) return true;
    return false;
  }

  async form(folder) {
    [this.folder, this.ports] = [folder, await freePorts(6)];
    this.url = [0, 1, 2].map((node) => `nats://127.0.0.1:${this.ports[node]}`).join();
    for (const node of [0, 1, 2]) this.startNode(node);
  }

  startNode(node) {
    const route = (other) => `nats://127.0.0.1:${this.ports[3 + other]}`;
    const parameters = [
      ...[
        '-a',
        '127.0.0.1',
        '-p',
        this.ports[node],
        '-n',
        `node${node}`,
        '-js',
        '-sd',
        join(this.folder, `node${node}`),
      ],
      ...['--cluster_name', 'test', '--cluster', route(node), '--routes', [0, 1, 2].map(route).join()],
    ];
    this.servers[node] = adopt(spawn(this.binary, parameters, { stdio: 'ignore' }));
  }

  /** Undefined if the cluster cannot answer just now. */
  async ask(question) {
    const nats = await connect({ servers: this.url.split(',') }).catch(() => undefined);
    return (
      nats &&
      jetstreamManager(nats, { timeout: 1000 })
        .then(question)
        .catch(() => undefined)
        .finally(() => nats.close())
    );
  }

  /** Waits until the stream is whole on all three, kills its leader, and gives the function that brings that back. */
  async killLeaderOf(stream) {
    const leader = await eventually(async () => {
      const { leader, replicas = [] } = (await this.ask((manager) => manager.streams.info(stream)))?.cluster ?? {};
      return replicas.length === 2 && replicas.every(({ current }) => current) && leader;
    });
    const node = Number(leader.at(-1));
    this.servers[node].kill('SIGKILL');
    await once(this.servers[node], 'close');
    return () => this.startNode(node);
  }
}

export async function startClickHouse(folder, login = 'tester:secret') {
  const child = adopt(
    spawn(process.execPath, ['test/support/clickhouse-server.mjs', folder, login], {
      stdio: ['ignore', 'pipe', 'inherit'],
    }),
  );
  return String((await once(child.stdout, 'data'))[0]).trim();
}

/** A webhook that fails its first `failures` posts. */
export async function startWebhook(failures = 0) {
  const posts = [];
  const server = createServer(async (request, response) => {
    const status = posts.length < failures ? 500 : 200;
    posts.push({ status, key: request.headers['idempotency-key'], body: await json(request) });
    response.writeHead(status, { connection: 'close' }).end();
  });
  await once(server.listen(0, '127.0.0.1').unref(), 'listening');
  return { url: `http://127.0.0.1:${server.address().port}/hook`, posts };
}
