import type { Bus } from '../../lib/bus/bus.ts';
import { Roster } from '../../lib/bus/presence.ts';
import { connectService } from '../../lib/rpc/client.ts';
import type { Api } from '../../lib/rpc/methods.ts';
import { HistoryServiceService } from '../../proto/generated/tapline/v1/history.ts';
import { SettingsServiceService } from '../../proto/generated/tapline/v1/settings.ts';

/** What the routes ask. */
export interface Backend {
  bus: Bus;
  roster: Roster;
  settings: Api<SettingsServiceService>;
  history: Api<HistoryServiceService>;
}

export async function connectBackend(bus: Bus, signal: AbortSignal): Promise<Backend> {
  const roster = await Roster.open(bus, signal);
  return {
    bus,
    roster,
    settings: connectService(roster, 'settings', SettingsServiceService),
    history: connectService(roster, 'history', HistoryServiceService),
  };
}
