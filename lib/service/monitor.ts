// `/healthz`, `/readyz` and `/metrics`, which every service answers.
import { once } from 'node:events';
import { createServer, type IncomingHttpHeaders, type RequestListener } from 'node:http';
import { createServer as createTlsServer } from 'node:https';
import { type AddressInfo, isIPv6 } from 'node:net';
import { codeOf, messageOf, TaplineError } from '../model/errors.ts';
import { type Access, isForeign, roleOf } from './access.ts';
import { condition, problemOfProcess } from './condition.ts';
import { observe, registry } from './metrics.ts';
import type { Tls } from './tls.ts';

export interface Listening {
  host: string;
  port: number;
  access: Access;
  tls: Tls;
}

export interface Answer {
  status: number;
  text: string;
}

export const PROBE_TYPE = registry.contentType;

/** The first two need no token, since a supervisor's probes carry none. They say no more than yes or no. */
export const PROBES: Record<string, (access: Access, headers: IncomingHttpHeaders) => Promise<Answer>> = {
  '/healthz': async () => ({ status: 200, text: 'alive\n' }),
  '/readyz': async () =>
    condition.isReady && !problemOfProcess() ? { status: 200, text: 'ready\n' } : { status: 503, text: 'not ready\n' },
  '/metrics': async (access, headers) =>
    roleOf(access, headers)
      ? { status: 200, text: await registry.metrics() }
      : { status: 401, text: 'This needs a token, as Authorization: Bearer TOKEN.\n' },
};

export function hostAndPort(host: string, port: number): string {
  return `${isIPv6(host) ? `[${host}]` : host}:${port}`;
}

export function cannotListen({ host, port }: Listening, flag: string, error: unknown): TaplineError {
  return new TaplineError(
    codeOf(error) === 'EADDRINUSE'
      ? `Port ${port} is in use. Choose another with ${flag}, or ${flag} 0 for any free one.`
      : `Cannot listen on ${hostAndPort(host, port)} (${messageOf(error)}). Check --listen and ${flag}.`,
  );
}

export async function startMonitor(listening: Listening): Promise<void> {
  const { host, port, access, tls } = listening;
  observeProcess();
  const listener: RequestListener = async ({ url = '', headers }, response) => {
    const { status, text } = isForeign(access, headers)
      ? { status: 403, text: 'This port answers only to its own machine.\n' }
      : Object.hasOwn(PROBES, url)
        ? await PROBES[url](access, headers)
        : { status: 404, text: `This port serves ${Object.keys(PROBES).join(', ')}.\n` };
    response.writeHead(status, { 'content-type': PROBE_TYPE }).end(text);
  };
  const server = tls.identity ? createTlsServer(tls.identity, listener) : createServer(listener);
  server.maxConnections = 64;
  await once(server.listen(port, host).unref(), 'listening').catch((error) => {
    throw cannotListen(listening, '--monitor-port', error);
  });
  condition.monitor = `http${tls.identity ? 's' : ''}://${hostAndPort(host, (server.address() as AddressInfo).port)}`;
}

function observeProcess(): void {
  const own = (name: string, help: string, value: () => number): void =>
    observe(name, help, ['service'], () => [[{ service: condition.service }, value()]]);
  own('restarts_total', 'Restarts of this process by its supervisor', () => condition.restarts);
  own('start_time_seconds', 'When this process started', () => performance.timeOrigin / 1000);
  own('resident_memory_bytes', 'Memory of this process', () => process.memoryUsage.rss());
  own('cpu_seconds_total', 'Processor time of this process', () => {
    const { user, system } = process.cpuUsage();
    return (user + system) / 1e6;
  });
}
