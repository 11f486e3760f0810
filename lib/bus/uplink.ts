// A connection to NATS that only publishes and asks. An analyzer's host has no more than this.
import { EventEmitter } from 'node:events';
import { jetstream, type JetStreamClient } from '@nats-io/jetstream';
import { connect, type NatsConnection, type NodeConnectionOptions } from '@nats-io/transport-node';
import { messageOf, TaplineError, UnavailableError, UsageError } from '../model/errors.ts';
import { condition } from '../service/condition.ts';
import { log } from '../service/log.ts';
import type { Tls } from '../service/tls.ts';
import { Backoff } from '../service/waiting.ts';

/** The start of the user name of a host whose credentials confine it to its own devices. */
export const HOST_PREFIX = 'host-';
/** Longer than a leader's election takes, and short enough to try again within a lease. */
export const REQUEST_MS = 2500;

export interface Uplink {
  nats: NatsConnection;
  streams: JetStreamClient;
  events: EventEmitter<{ reconnect: []; disconnect: [] }>;
  isConnected(): boolean;
  isConfined: boolean;
}

/** The last message on a subject, with its place in the stream. */
export type Recall = (subject: string) => Promise<{ seq: number; data: Uint8Array } | null>;

export function isSupportedServer(version: string): boolean {
  const [major, minor] = version.split('.').map(Number);
  return major > 2 || (major === 2 && minor >= 10);
}

/** `urls` is a comma-separated list of `nats://[TOKEN@|USER:PASSWORD@]HOST:PORT`, or of `tls://…`. */
export async function connectUplink(urls: string, name: string, tls: Tls = {}): Promise<Uplink> {
  const options = parseUrls(urls, tls);
  const nats = await connect({
    ...options,
    name,
    maxReconnectAttempts: -1,
    reconnectTimeWait: 200,
    timeout: 5000,
    pingInterval: 10_000,
    noAsyncTraces: true,
  }).catch((error) => {
    const problem = `Cannot reach NATS at ${options.servers}: ${messageOf(error)}.`;
    if (/certificate|altnames|tls/i.test(problem)) throw new TaplineError(`${problem} Check the address and --tls-ca.`);
    throw new (/authorization/i.test(problem) ? TaplineError : UnavailableError)(
      `${problem} Check the address and the credentials.`,
    );
  });
  const { version } = nats.info!;
  if (!isSupportedServer(version)) {
    await nats.close();
    throw new TaplineError(`That NATS server is version ${version}. Use 2.10 or later.`);
  }
  const isConfined = options.user?.startsWith(HOST_PREFIX) ?? false;
  return { nats, streams: jetstream(nats, { timeout: REQUEST_MS }), isConfined, ...followStatus(nats) };
}

/** Tries again while the bus is away. It never resolves if the signal aborts first. */
export async function onceReachable<Link>(open: () => Promise<Link>, signal: AbortSignal): Promise<Link> {
  for (const backoff = new Backoff(); !signal.aborted; await backoff.wait(signal)) {
    try {
      return await open();
    } catch (error) {
      if (!(error instanceof UnavailableError)) throw error;
      log('warning', `${error.message} Still trying.`);
    }
  }
  return new Promise(() => {});
}

function parseUrls(urls: string, { identity, ca }: Tls): NodeConnectionOptions {
  const parsed = urls.split(',').map((text) => URL.parse(text.includes('://') ? text.trim() : `nats://${text.trim()}`));
  if (!parsed.every((url): url is URL => /^(nats|tls):$/.test(url?.protocol ?? '') && url!.host !== '')) {
    throw new UsageError('--nats must look like nats://USER:PASSWORD@HOST:4222, with commas between several.');
  }
  const [{ username, password, protocol, searchParams }] = parsed;
  const [user, pass] = [username, password].map(decodeURIComponent);
  const credentials = pass ? { user, pass } : user ? { token: user } : {};
  const servername = searchParams.get('name');
  const tls = { ...identity, ...(ca && { ca }), ...(servername && { servername }) } as NodeConnectionOptions['tls'];
  return { servers: parsed.map(({ host }) => host), ...credentials, ...(protocol === 'tls:' && { tls }) };
}

function followStatus(nats: NatsConnection): Pick<Uplink, 'events' | 'isConnected'> {
  const events: Uplink['events'] = new EventEmitter();
  events.setMaxListeners(0);
  let isConnected = true;
  void (async (): Promise<void> => {
    for await (const { type } of nats.status()) {
      if (type !== 'reconnect' && type !== 'disconnect') continue;
      isConnected = type === 'reconnect';
      if (isConnected) condition.problems.delete('bus');
      else condition.problems.set('bus', 'The bus is out of reach.');
      events.emit(type);
    }
  })();
  return { events, isConnected: () => isConnected };
}
