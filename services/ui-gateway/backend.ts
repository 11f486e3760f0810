import type { Bus } from '../../lib/bus/bus.ts';
import { Roster } from '../../lib/bus/roster.ts';
import { connectService } from '../../lib/rpc/client.ts';
import type { Api } from '../../lib/rpc/methods.ts';
import type { Access } from '../../lib/service/access.ts';
import type { ServiceContext } from '../../lib/service/service.ts';
import { HistoryServiceService } from '../../proto/generated/tapline/v1/history.ts';
import { MeasurementServiceService } from '../../proto/generated/tapline/v1/measurement.ts';
import { SettingsServiceService } from '../../proto/generated/tapline/v1/settings.ts';

/** What the routes ask. */
export interface Backend {
  bus: Bus;
  /** Its address, with its credentials. */
  nats: string;
  access: Access;
  /** The folder of the operator's plugins. */
  plugins: string | undefined;
  roster: Roster;
  settings: Api<SettingsServiceService>;
  history: Api<HistoryServiceService>;
  measurement: Api<MeasurementServiceService>;
}

export async function connectBackend(
  { bus, tls, signal }: ServiceContext,
  own: Pick<Backend, 'nats' | 'access' | 'plugins'>,
): Promise<Backend> {
  const roster = await Roster.open(bus, signal);
  return {
    bus,
    ...own,
    roster,
    settings: connectService(roster, tls, 'settings', SettingsServiceService),
    history: connectService(roster, tls, 'history', HistoryServiceService),
    measurement: connectService(roster, tls, 'measurement', MeasurementServiceService),
  };
}
