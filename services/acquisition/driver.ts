import type { DeviceHealth } from '../../proto/generated/tapline/v1/cluster.ts';
import type {
  ControlRequest,
  ControlResponse,
  DeclareDeviceRequest,
  Setting,
} from '../../proto/generated/tapline/v1/settings.ts';
import type { DeviceLink } from './link.ts';
import type { Destination, Outbox } from './outbox/outbox.ts';

/** What a device's host offers its driver. */
export interface Host {
  outbox: Outbox;
  health: DeviceHealth;
  /** Aborts when the device is to stop. */
  signal: AbortSignal;
  /** Whether a device that has never worked is tried again, as in a fleet, or is an error. */
  isPatient: boolean;
  /** Tells the settings service that the declaration has changed. */
  redeclare(): void;
  report(values: Record<string, unknown>): void;
}

/** One device, of either kind: an analyzer that gives samples, or an instrument that has settings and readings. */
export interface Driver {
  destination: Destination;
  /** False for a replay, which ends by itself and waits for the bus instead of spooling. */
  isLive: boolean;
  /** Whether it ends only when it is stopped. */
  isEndless: boolean;
  /** With `isFirst` it holds all that the user gave; later, only what the device itself decides. */
  declaration(link: DeviceLink, isFirst: boolean): Promise<Partial<DeclareDeviceRequest>>;
  /** Takes over the stored values of its settings, by name, before it starts. */
  adopt(values: Map<string, unknown>): Promise<void>;
  control(request: ControlRequest): Promise<Partial<ControlResponse>>;
  run(host: Host): Promise<void>;
}

export function valuesByName(settings: readonly Setting[]): Map<string, unknown> {
  return new Map(settings.map(({ path, value }) => [path.split('/').at(-1)!, value]));
}
