import { EventEmitter } from 'node:events';
import {
  type JetStreamClient,
  type JetStreamManager,
  jetstreamManager,
  type StoredMsg,
  type StreamConfig,
} from '@nats-io/jetstream';
import { type KV, Kvm } from '@nats-io/kv';
import { type ObjectStore, Objm } from '@nats-io/obj';
import { connect, nanos, type NatsConnection, type NodeConnectionOptions } from '@nats-io/transport-node';
import { messageOf, TaplineError, UnavailableError, UsageError } from '../model/errors.ts';
import { log } from '../service/log.ts';
import { Backoff } from '../service/waiting.ts';
import { blocksSubject, BUCKETS, recordsSubject, SETTINGS_SUBJECT, STREAMS } from './subjects.ts';

/** The version of every message that this build writes, and the highest that it reads. */
export const FORMAT_VERSION = 1;
export const LEASE_MS = 5000;
const RETENTION_MS = 24 * 3600_000;
const GIGABYTE = 2 ** 30;
const ERRORS = { wrongSequence: [10071, 10164], streamExists: 10058, noSpace: 10047 };

export interface Bus {
  nats: NatsConnection;
  streams: JetStreamClient;
  manager: JetStreamManager;
  presence: KV;
  state: KV;
  modules: ObjectStore;
  checkpoints: ObjectStore;
  events: EventEmitter<{ reconnect: []; disconnect: [] }>;
  isConnected(): boolean;
}

/** True if a compare-and-set lost. */
export function isConflict(error: unknown): boolean {
  return ERRORS.wrongSequence.includes(errorCode(error));
}

function errorCode(error: unknown): number {
  return Number((error as { code?: number } | undefined)?.code);
}

/** Passes a stored message through, unless a later release wrote it. */
export function checked<Message extends { version: number }>(what: string, message: Message): Message {
  if (message.version <= FORMAT_VERSION) return message;
  throw new TaplineError(`A ${what} on the bus has format ${message.version}, from a newer Tapline. Upgrade this one.`);
}

export function isSupportedServer(version: string): boolean {
  const [major, minor] = version.split('.').map(Number);
  return major > 2 || (major === 2 && minor >= 10);
}

/** `urls` is a comma-separated list of `nats://[TOKEN@|USER:PASSWORD@]HOST:PORT`. */
export async function connectBus(urls: string, name: string): Promise<Bus> {
  const options = parseUrls(urls);
  const nats = await connect({
    ...options,
    name,
    maxReconnectAttempts: -1,
    reconnectTimeWait: 200,
    timeout: 5000,
    pingInterval: 10_000,
    noAsyncTraces: true,
  }).catch((error) => {
    throw new UnavailableError(
      `Cannot reach NATS at ${options.servers}: ${messageOf(error)}. Check the address and the credentials.`,
    );
  });
  try {
    return await openBus(nats);
  } catch (error) {
    await nats.close();
    if (errorCode(error) === ERRORS.noSpace)
      throw new TaplineError('NATS has less than the 3 GB of storage that the bus needs. Free some disk space.');
    throw error instanceof TaplineError
      ? error
      : new UnavailableError(`Cannot use JetStream at ${options.servers}: ${messageOf(error)}. Is it enabled?`);
  }
}

/** Like `connectBus`, but waits for a server that is away. It never resolves if the signal aborts first. */
export async function waitForBus(urls: string, name: string, signal: AbortSignal): Promise<Bus> {
  for (const backoff = new Backoff(); !signal.aborted; await backoff.wait(signal)) {
    try {
      return await connectBus(urls, name);
    } catch (error) {
      if (!(error instanceof UnavailableError) || /authorization/i.test(error.message)) throw error;
      log('warning', `${error.message} Still trying; data is spooled meanwhile.`);
    }
  }
  return new Promise(() => {});
}

function parseUrls(urls: string): NodeConnectionOptions {
  const parsed = urls.split(',').map((text) => URL.parse(text.includes('://') ? text.trim() : `nats://${text.trim()}`));
  if (!parsed.every((url): url is URL => /^(nats|tls):$/.test(url?.protocol ?? '') && url!.host !== '')) {
    throw new UsageError('--nats must look like nats://TOKEN@HOST:4222, with commas between several.');
  }
  const [user, pass] = [parsed[0].username, parsed[0].password].map(decodeURIComponent);
  const credentials = pass ? { user, pass } : user ? { token: user } : {};
  return { servers: parsed.map(({ host }) => host), ...credentials, ...(parsed[0].protocol === 'tls:' && { tls: {} }) };
}

async function openBus(nats: NatsConnection): Promise<Bus> {
  const { version } = nats.info!;
  if (!isSupportedServer(version)) throw new TaplineError(`That NATS server is version ${version}. Use 2.10 or later.`);
  const manager = await jetstreamManager(nats);
  const streams = manager.jetstream();
  // A stream that exists keeps the limits that its operator gave it.
  const addStream = (name: string, subject: string, limits: Partial<StreamConfig>): Promise<unknown> =>
    manager.streams.add({ name, subjects: [subject], ...limits }).catch((error) => {
      if (errorCode(error) !== ERRORS.streamExists) throw error;
    });
  const [keyValues, objects] = [new Kvm(streams), new Objm(streams)];
  const [presence, state, modules, checkpoints] = await Promise.all([
    keyValues.create(BUCKETS.presence, { ttl: LEASE_MS, allow_direct: false }),
    keyValues.create(BUCKETS.state, { allow_direct: false }),
    objects.create(BUCKETS.modules),
    // A running job renews its checkpoint, so one that is older than every block is an orphan.
    objects.create(BUCKETS.checkpoints, { ttl: nanos(2 * RETENTION_MS) }),
    addStream(STREAMS.blocks, blocksSubject(), { max_bytes: 2 * GIGABYTE, max_age: nanos(RETENTION_MS) }),
    addStream(STREAMS.records, recordsSubject(), { max_bytes: GIGABYTE, max_age: nanos(RETENTION_MS) }),
    addStream(STREAMS.settings, SETTINGS_SUBJECT, {}),
  ]);
  const events: Bus['events'] = new EventEmitter();
  events.setMaxListeners(0);
  let isConnected = true;
  void (async (): Promise<void> => {
    for await (const { type } of nats.status()) {
      if (type !== 'reconnect' && type !== 'disconnect') continue;
      isConnected = type === 'reconnect';
      events.emit(type);
    }
  })();
  return { nats, streams, manager, presence, state, modules, checkpoints, events, isConnected: () => isConnected };
}

export async function lastSequence({ manager }: Bus, stream: string): Promise<number> {
  return (await manager.streams.info(stream)).state.last_seq;
}

export function lastMessage({ manager }: Bus, stream: string, subject: string): Promise<StoredMsg | null> {
  return manager.streams.getMessage(stream, { last_by_subj: subject });
}
