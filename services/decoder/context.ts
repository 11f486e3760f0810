import type { Bus } from '../../lib/bus/bus.ts';
import type { Api } from '../../lib/rpc/methods.ts';
import type { Bell } from '../../lib/service/waiting.ts';
import type { Presence } from '../../proto/generated/tapline/v1/cluster.ts';
import type { Decoder } from '../../proto/generated/tapline/v1/devices.ts';
import type { HistoryServiceService } from '../../proto/generated/tapline/v1/history.ts';
import type { Hub } from './hub.ts';
import type { Threads } from './threads.ts';

/** What a worker gives each of its jobs. */
export interface JobContext {
  bus: Bus;
  history: Api<HistoryServiceService>;
  hubs: { blocks: Hub; records: Hub };
  threads: Threads;
  device: string;
  /** The decoder as this worker last heard of it. */
  decoder(): Decoder;
  /** Rings when that changes. */
  revised: Bell;
  /** Asks the settings service for it. */
  refresh(): Promise<void>;
  worker: string;
  /** Undefined for a worker that is gone. */
  presenceOf(worker: string): Presence | undefined;
}
