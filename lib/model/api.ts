// What the gateway's HTTP API answers with. Its routes are in docs/api.md.
import type { Channel } from './block.ts';
import type { StoredRecord } from './records.ts';

export interface DecoderInfo {
  id: string;
  name: string;
  options: Record<string, string>;
  /** `waiting` until a worker has taken it. */
  state: 'waiting' | 'running' | 'failed';
  failure?: string;
  /** The process that runs it, and how many blocks wait for it. */
  worker?: number;
  backlog: number;
}

export interface DeviceInfo {
  name: string;
  source: string;
  sample_rate: number;
  channels: Channel[];
  /** `offline`, or as in `DeviceHealth` of proto/tapline/v1/cluster.proto. */
  state: string;
  problem?: string;
  edges_per_second: number;
  /** When data last came from it, in ISO 8601. */
  last_seen?: string;
  spool_bytes: number;
  decoders: DecoderInfo[];
  /** Descriptions, by name. */
  operations: Record<string, string>;
}

export interface ProcessInfo {
  name: string;
  pid: number;
  host?: string;
  restarts?: number;
}

export interface StackStatus {
  processes: ProcessInfo[];
  devices: DeviceInfo[];
}

/** One VAC, with an entry in each list for every bucket that holds points. Times are microseconds since 1970. */
export interface SeriesInfo {
  decoder: string;
  vac: number;
  title: string;
  unit: string;
  color: string;
  time_us: number[];
  min: number[];
  max: number[];
  mean: number[];
  /** The entries that must not be joined to the one before. */
  breaks: number[];
  /** Of the very last point. */
  latest: number;
  capture: string;
}

export interface SeriesAnswer {
  /** Give this to the live socket as `after`, and no point is missed. */
  position: number;
  from_us: number;
  to_us: number;
  series: SeriesInfo[];
}

export interface LiveMessage {
  position: number;
  records: StoredRecord[];
}

export interface SettingInfo {
  path: string;
  type: string;
  value: unknown;
  revision: number;
  description?: string;
  unit?: string;
  min?: number;
  max?: number;
  choices?: string[];
  step?: number;
  si?: boolean;
  read_only?: boolean;
  protected?: boolean;
  logged?: boolean;
  /** True while the value has not reached its device. */
  pending?: boolean;
  /** Why the device refused the last pending value. */
  problem?: string;
  /** When, in ISO 8601, and by whom it was last changed. */
  time: string;
  origin: string;
}

export interface SettingsAnswer {
  revision: number;
  settings: SettingInfo[];
  /** After a file load: why each key was skipped, by path. */
  skipped?: Record<string, string>;
}

export interface SettingsChange extends SettingsAnswer {
  snapshot: boolean;
  removed: string[];
  time?: string;
  origin?: string;
}
