import type { Bus } from '../../lib/bus/bus.ts';
import type { Api } from '../../lib/rpc/methods.ts';
import type { SettingsServiceService } from '../../proto/generated/tapline/v1/settings.ts';

/** What a run reaches. */
export interface Stack {
  bus: Bus;
  settings: Api<SettingsServiceService>;
  /** The devices that runs hold, by name. */
  holders: Map<string, { measurement: string }>;
}

/** The origin of the service's own changes to `activation`, `run_state` and `progress`. */
export const SERVICE_ORIGIN = 'measurement service';
