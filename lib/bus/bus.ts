import { type JetStreamManager, jetstreamManager, type StoredMsg } from '@nats-io/jetstream';
import { type KV, Kvm } from '@nats-io/kv';
import { type ObjectStore, Objm } from '@nats-io/obj';
import { messageOf, TaplineError, UnavailableError } from '../model/errors.ts';
import type { Tls } from '../service/tls.ts';
import { Backoff } from '../service/waiting.ts';
import { type BusLimits, layOut } from './layout.ts';
import { BUCKETS, streamOf } from './subjects.ts';
import { connectUplink, REQUEST_MS, type Uplink } from './uplink.ts';

const ERRORS = { wrongSequence: [10071, 10164], noSpace: 10047, noCluster: 10074 };
/** A cluster does not answer while it elects a leader, as it does for each new stream. */
const OPENING_MS = 15_000;
/** A server may also hear of a new stream after its maker has been told that it exists. */
const PASSING = /timeout|temporarily|no suitable peers|not found|already in use|offline/i;

/** The whole bus, as the stack's own services have it. */
export interface Bus extends Uplink {
  manager: JetStreamManager;
  state: KV;
  modules: ObjectStore;
  checkpoints: ObjectStore;
  snapshots: ObjectStore;
  recall(subject: string): Promise<StoredMsg | null>;
}

/** True if a compare-and-set lost. */
export function isConflict(error: unknown): boolean {
  return ERRORS.wrongSequence.includes(errorCode(error));
}

function errorCode(error: unknown): number {
  return Number((error as { code?: number } | undefined)?.code);
}

export async function connectBus(urls: string, name: string, tls?: Tls, limits: BusLimits = {}): Promise<Bus> {
  const uplink = await connectUplink(urls, name, tls);
  try {
    if (uplink.isConfined) throw new TaplineError("Those credentials are a host's, and can only feed devices.");
    const deadline = performance.now() + OPENING_MS;
    for (const backoff = new Backoff(); ; await backoff.wait()) {
      try {
        return await openBus(uplink, limits);
      } catch (error) {
        if (performance.now() > deadline || !PASSING.test(messageOf(error))) throw error;
      }
    }
  } catch (error) {
    await uplink.nats.close();
    if (errorCode(error) === ERRORS.noSpace)
      throw new TaplineError('NATS may not store as much as the bus needs. Raise its limit, or lower --bus-size.');
    if (errorCode(error) === ERRORS.noCluster)
      throw new TaplineError('--replicas above 1 needs a NATS cluster. Give its addresses with --nats.');
    throw error instanceof TaplineError
      ? error
      : new UnavailableError(`Cannot use JetStream: ${messageOf(error)}. Is it enabled, with enough servers up?`);
  }
}

async function openBus(uplink: Uplink, limits: BusLimits): Promise<Bus> {
  const manager = await jetstreamManager(uplink.nats, { timeout: REQUEST_MS });
  await layOut(manager, limits);
  const objects = new Objm(uplink.streams);
  const [state, modules, checkpoints, snapshots] = await Promise.all([
    new Kvm(uplink.streams).open(BUCKETS.state, { allow_direct: false }),
    objects.open(BUCKETS.modules),
    objects.open(BUCKETS.checkpoints),
    objects.open(BUCKETS.snapshots),
  ]);
  const recall: Bus['recall'] = (subject) => manager.streams.getMessage(streamOf(subject), { last_by_subj: subject });
  return { ...uplink, manager, state, modules, checkpoints, snapshots, recall };
}

export async function lastSequence({ manager }: Bus, stream: string): Promise<number> {
  return (await manager.streams.info(stream)).state.last_seq;
}

/** Whether anything after this place has left the stream. */
export async function hasExpired({ manager }: Bus, stream: string, after: number): Promise<boolean> {
  return (await manager.streams.info(stream)).state.first_seq > after + 1;
}
