// What the gateway's HTTP API takes and answers with. Its OpenAPI description is made from these types.
import type { Channel } from './block.ts';
import type { Dashboard } from './dashboard.ts';
import type { Form } from './form.ts';
import type { Axis, DecoderEvent, StoredRecord } from './records.ts';

export type { ButtonPress, MeasurementList, NewRun, RunInfo, RunList } from './measurements.ts';
export type { StoredRecord };

/** A viewer may only read. */
export type Role = 'viewer' | 'editor';

export interface Session {
  /** Absent until a token has been shown. */
  role?: Role;
  needs_login: boolean;
}

export interface Login {
  token: string;
}

export interface BusAnswer {
  /** The bus's address, with the stack's own credentials. */
  nats: string;
}

export interface Refusal {
  error: string;
}

export type Done = Record<string, never>;

export interface DecoderInfo {
  id: string;
  name: string;
  /** `decoder`, `trigger`, `derived` or `alert`. */
  role: string;
  options: Record<string, string>;
  /** The key of an uploaded script or kernel. */
  module?: string;
  /** `waiting` until a worker has taken it; `done` once it has decoded its stretch of the past. */
  state: 'waiting' | 'running' | 'failed' | 'parked' | 'done';
  failure?: string;
  /** The process that runs it. */
  worker?: number;
  worker_host?: string;
  /** How many messages wait for it, and for how long the oldest has. */
  backlog: number;
  lag_seconds: number;
  gaps: number;
  /** Set if it decodes stored samples. `progress` runs from 0 to 1. */
  past?: { from: string; to: string; progress: number };
}

/** A decoder, trigger, derived channel or alert to add. */
export interface NewDecoder {
  /** A built-in decoder's or rule's name, or that of the script or kernel among `files`. */
  name: string;
  role?: 'decoder' | 'trigger';
  options?: Record<string, string>;
  /** In base64, by name. */
  files?: Record<string, string>;
  /** In place of `files`, the key of ones that were uploaded before. */
  module?: string;
  /** Decodes the stored samples of this range once, in place of live ones. */
  past?: { from?: string; to?: string };
}

export interface CatalogEntry {
  name: string;
  /** `kernel`, `script`, `derived` or `alert`. */
  kind: string;
  title: string;
  description: string;
}

export type Catalog = CatalogEntry[];

export interface FormRequest extends Omit<NewDecoder, 'role' | 'past'> {
  role?: 'decoder' | 'trigger' | 'builder';
  /** Whose channels it is drawn for; without one, for eight. */
  device?: string;
}

export interface FormAnswer {
  form: Form;
  /** The channel that each selector has with these options, by its index. */
  channels: Record<string, number>;
  /** Why these options would be refused, in the script's own words if it has any. */
  problem?: string;
  /** The key of the uploaded files. */
  module?: string;
}

export interface BaudAnswer {
  measured: number;
  nearest_standard: number;
  edges: number;
}

export interface NewDevice {
  /** As for --source, but no file and no path of a plugin. */
  source: string;
  /** In Hz, or text such as 24 MHz. */
  sample_rate?: string;
  /**
   * @minimum 1
   * @maximum 64
   * @multipleOf 1
   */
  channels?: number;
  /** For `sim`: the script whose builder makes the signal. */
  builder?: Pick<NewDecoder, 'name' | 'options' | 'module'>;
}

/** How a user wants a channel shown. It outranks what its decoder says. */
export interface ChannelLook {
  /** @pattern ^#[0-9a-fA-F]{6}$ */
  color?: string;
  /**
   * @minimum 0
   * @maximum 5
   */
  size?: number;
  /** @maxLength 32 */
  unit?: string;
  hidden?: boolean;
}

/** In a change, null takes an entry away. */
export interface Looks {
  tags?: string[];
  /** By DECODER/TITLE. */
  channels?: Record<string, ChannelLook | null>;
  /** Of logic channels, by index. */
  names?: Record<string, string | null>;
}

export interface Extent {
  from_us?: number;
  to_us?: number;
}

export interface StoredDashboard {
  name: string;
  /** Name it when saving, so that nobody's change is overwritten; 0 for a new one. */
  revision: number;
  dashboard: Dashboard;
}

export type DashboardList = StoredDashboard[];
export type DashboardSave = Omit<StoredDashboard, 'name'>;

export interface WidgetFile {
  name: string;
  built_in: boolean;
  /** Changes with the file. */
  stamp: string;
  /** Why it is skipped. */
  problem?: string;
}

export type WidgetList = WidgetFile[];

export interface DeviceInfo {
  name: string;
  tags: string[];
  looks: Looks;
  /** How it was added in the web app, if it was. */
  added?: NewDevice;
  source: string;
  sample_rate: number;
  channels: Channel[];
  /** `offline`, or as in `DeviceHealth` of proto/tapline/v1/cluster.proto. */
  state: string;
  problem?: string;
  /** The machine that feeds it. */
  host?: string;
  edges_per_second: number;
  /** When data last came from it, in ISO 8601. */
  last_seen?: string;
  spool_bytes: number;
  decoders: DecoderInfo[];
  /** Descriptions, by name. */
  operations: Record<string, string>;
}

export type DeviceList = DeviceInfo[];

export interface ProcessInfo {
  name: string;
  pid: number;
  host?: string;
  restarts?: number;
  /** Where it serves `/healthz`, `/readyz` and `/metrics`. */
  monitor?: string;
  problem?: string;
  /** Of a worker, and of the history process that writes. */
  lag_seconds?: number;
  jobs?: number;
}

export interface DiskUse {
  name: string;
  bytes: number;
  rows: number;
  bytes_per_day?: number;
  keep_days: number;
}

export interface StackStatus {
  processes: ProcessInfo[];
  devices: DeviceInfo[];
  disk: DiskUse[];
  /** What could not be asked. */
  problems: string[];
}

/** One channel, with an entry in each list for every bucket that holds points. Times are microseconds since 1970. */
export interface SeriesInfo {
  device: string;
  decoder: string;
  vac: number;
  title: string;
  unit: string;
  color: string;
  /** Height in rows of a logic channel, if its decoder gives one. */
  size?: number;
  /** Of each bucket's last point. */
  time_us: number[];
  count: number[];
  min: number[];
  max: number[];
  mean: number[];
  /** The entries that must not be joined to the one before. */
  breaks: number[];
  /** Of the very last point. */
  latest: number;
  capture: string;
}

interface WindowAnswer {
  from_us: number;
  to_us: number;
}

export interface SeriesAnswer extends WindowAnswer {
  /** Give this to the live socket as `after`, and no point is missed. */
  position: number;
  series: SeriesInfo[];
}

/** The points of a vector or matrix channel in one bucket. A matrix's elements are listed row by row. */
export interface VectorBucketInfo {
  decoder: string;
  vac: number;
  title: string;
  unit: string;
  color?: string;
  axes: Axis[];
  /** 1 for a vector. */
  rows: number;
  time_us: number;
  count: number;
  latest: number[];
  min: number[];
  max: number[];
  mean: number[];
}

export interface VectorsAnswer extends WindowAnswer {
  buckets: VectorBucketInfo[];
}

/** The states of a trace, beside 0 and 1. */
export const BUSY = 2;
export const NO_SAMPLES = 3;

export interface TraceInfo {
  index: number;
  /** Microseconds after `from_us`, with fractions. Each state holds until the next. */
  at_us: number[];
  /** 0 low, 1 high, 2 more edges than the buckets can tell apart, 3 no samples. */
  state: number[];
}

export interface WaveformAnswer extends WindowAnswer {
  traces: TraceInfo[];
  /** Places a capture's sample numbers: `sample` lies `at_us` after `from_us`. Empty for a long range. */
  clocks: { capture: string; sample: number; at_us: number; rate: number }[];
}

export interface DensityAnswer extends WindowAnswer {
  decoders: { decoder: string; first_us: number[]; last_us: number[]; count: number[]; errors: number[] }[];
}

export interface SearchAnswer {
  /** `id` is the same wherever that record is found. */
  records: (StoredRecord & { id: string })[];
  /** Give this as `page` for more. A page may be short, even empty, and still have a next. */
  next?: string;
}

export interface LiveMessage {
  position: number;
  records: StoredRecord[];
}

/** What a webhook is sent. */
export interface AlertPost {
  /** The same for every try, as is the header Idempotency-Key. */
  id: string;
  /** The rule's id. */
  alert: string;
  text: string;
  link?: string;
  event: StoredRecord & DecoderEvent;
}

export interface SettingWrites {
  /** @maxItems 20000 */
  writes: {
    path: string;
    value?: unknown;
    /**
     * @minimum 0
     * @maximum 9007199254740991
     * @multipleOf 1
     */
    expected_revision?: number;
    logged?: boolean;
  }[];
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
