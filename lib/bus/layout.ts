// The streams and buckets of the bus, with their limits.
import { DiscardPolicy, type JetStreamManager, RetentionPolicy, type StreamConfig } from '@nats-io/jetstream';
import { nanos } from '@nats-io/transport-node';
import { ALERTS_SUBJECT, blocksSubject, BUCKETS, recordsSubject, SETTINGS_SUBJECT, STREAMS } from './subjects.ts';

export const LEASE_MS = 5000;
const DAY_MS = 24 * 3600_000;
const MEGABYTE = 2 ** 20;
const STREAM_NOT_FOUND = 10059;

/** What an operator chose. One that is left out stays as the bus has it. */
export interface BusLimits {
  replicas?: number;
  /** For blocks and records together. */
  bytes?: number;
  ageMs?: number;
}

const DEFAULTS: Required<BusLimits> = { replicas: 1, bytes: 3072 * MEGABYTE, ageMs: DAY_MS };

type Layout = Partial<StreamConfig> & { name: string };

/** A bucket as the NATS clients lay it out, but without roll-ups, by which one writer could erase other keys. */
const bucket = (name: string): Layout => ({
  name: `KV_${name}`,
  subjects: [`$KV.${name}.>`],
  max_msgs_per_subject: 1,
  discard: DiscardPolicy.New,
});

const objects = (name: string): Layout => ({
  name: `OBJ_${name}`,
  subjects: [`$O.${name}.C.>`, `$O.${name}.M.>`],
  discard: DiscardPolicy.New,
  allow_rollup_hdrs: true,
});

function layoutsFor({ replicas, bytes, ageMs }: BusLimits): Layout[] {
  const age = (factor: number): number | undefined => ageMs && nanos(factor * ageMs);
  const flow = (name: string, subject: string, share: number): Layout => ({
    name,
    subjects: [subject],
    max_bytes: bytes && Math.round(share * bytes),
    max_age: age(1),
    // It may not pass the age, and each id in it takes the server's memory.
    duplicate_window: ageMs && nanos(Math.min(ageMs, 30_000)),
  });
  const layouts: Layout[] = [
    flow(STREAMS.blocks, blocksSubject(), 2 / 3),
    flow(STREAMS.records, recordsSubject(), 1 / 3),
    { name: STREAMS.settings, subjects: [SETTINGS_SUBJECT] },
    {
      name: STREAMS.alerts,
      subjects: [ALERTS_SUBJECT],
      retention: RetentionPolicy.Workqueue,
      max_msgs: 100_000,
      duplicate_window: nanos(DAY_MS),
    },
    { ...bucket(BUCKETS.presence), max_age: nanos(LEASE_MS), max_msg_size: MEGABYTE },
    bucket(BUCKETS.state),
    { ...objects(BUCKETS.modules), max_bytes: 512 * MEGABYTE },
    objects(BUCKETS.snapshots),
    { ...objects(BUCKETS.uploads), max_bytes: 1024 * MEGABYTE, max_age: nanos(3600_000) },
    // A running job renews its checkpoint, so one that is older than every block is an orphan.
    { ...objects(BUCKETS.checkpoints), max_age: ageMs && nanos(2 * Math.max(ageMs, DAY_MS)) },
  ];
  return layouts.map((layout) => withoutUndefined({ ...layout, num_replicas: replicas }));
}

function withoutUndefined<Values extends object>(values: Values): Values {
  return Object.fromEntries(Object.entries(values).filter(([, value]) => value !== undefined)) as Values;
}

/** Creates the streams that are missing, and gives those that exist the limits that were chosen. */
export async function layOut({ streams }: JetStreamManager, limits: BusLimits): Promise<void> {
  const whole = layoutsFor({ ...DEFAULTS, ...withoutUndefined(limits) });
  const layOutOne = async (chosen: Layout, index: number): Promise<unknown> => {
    const existing = await streams.info(chosen.name).catch((error) => {
      if (error.code !== STREAM_NOT_FOUND) throw error;
    });
    if (!existing) return streams.add(whole[index]);
    const keys = ['num_replicas', 'max_bytes', 'max_age'] as const;
    if (keys.some((key) => key in chosen && chosen[key] !== existing.config[key]))
      return streams.update(chosen.name, chosen);
  };
  await Promise.all(layoutsFor(limits).map(layOutOne));
}
