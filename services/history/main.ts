import type { Bus } from '../../lib/bus/bus.ts';
import { LEASE_MS } from '../../lib/bus/layout.ts';
import { Lease, RENEW_MS } from '../../lib/bus/presence.ts';
import { Roster } from '../../lib/bus/roster.ts';
import { ConflictError } from '../../lib/model/errors.ts';
import { connectService } from '../../lib/rpc/client.ts';
import { type RpcOptions, serve } from '../../lib/rpc/server.ts';
import { observe } from '../../lib/service/metrics.ts';
import type { Service } from '../../lib/service/service.ts';
import { childOf, keepTrying, sleep } from '../../lib/service/waiting.ts';
import { HistoryServiceService } from '../../proto/generated/tapline/v1/history.ts';
import { SettingsServiceService } from '../../proto/generated/tapline/v1/settings.ts';
import { historyApi } from './api.ts';
import { Retention } from './retention.ts';
import { openStore, type StoreOptions } from './store/clickhouse.ts';
import { migrate } from './store/migrations.ts';
import { Readers } from './store/readers.ts';
import { postAlerts } from './webhooks.ts';
import { Writer } from './write/writer.ts';

export interface HistoryOptions extends RpcOptions, StoreOptions {
  /** URLs by name. */
  webhooks: Map<string, string>;
}

export const runHistory: Service<HistoryOptions> = async (context, options) => {
  const { bus, tls, signal } = context;
  const [settingsPeers, gateways] = await Promise.all(
    ['settings', 'ui-gateway'].map((kind) => Roster.open(bus, signal, kind)),
  );
  const connections = await openStore(options, tls);
  const [connection, ...others] = connections;
  await migrate(connection);
  const readers = new Readers(others);
  const retention = new Retention(readers);
  let writer: Writer | undefined;

  /** Every replica answers questions, and the one that holds the lease writes. */
  async function write(term: Term): Promise<void> {
    for (; !signal.aborted; term = await untilWriter(bus, signal, Infinity)) {
      void keepTrying('delete old history', term.signal, () => retention.keepSweeping(term.signal));
      await keepTrying('store history', term.signal, async () =>
        (writer = await Writer.open(bus, connection)).run(term.signal),
      );
      writer = undefined;
      await term.lease.release();
    }
  }

  observe('history_lag_seconds', 'How long the oldest message that is not stored has waited', [], () =>
    writer ? [[{}, writer.lagSeconds]] : [],
  );
  void retention.follow(connectService(settingsPeers, tls, 'settings', SettingsServiceService), signal);
  const webhooks = { urls: options.webhooks, baseUrl: () => gateways.list()[0]?.address };
  // An embedded store that does not write would answer from data of its own, so it must not serve at all.
  const first = untilWriter(bus, signal, options.clickhouse ? Infinity : 2 * LEASE_MS);
  if (!options.clickhouse) await first;
  void keepTrying('post alerts', signal, () => postAlerts(bus, webhooks, signal));
  await Promise.all([
    first.then(write),
    serve(context, options, 'history', HistoryServiceService, historyApi(readers, retention), () => ({
      lagSeconds: writer?.lagSeconds,
    })),
  ]);
  await Promise.all(connections.map((each) => each.close()));
};

/** A time as the writer. The signal aborts when the lease is lost, or the service stops. */
interface Term {
  lease: Lease;
  signal: AbortSignal;
}

async function untilWriter(bus: Bus, signal: AbortSignal, patienceMs: number): Promise<Term> {
  const [lease, term] = [new Lease(bus, 'writer', undefined, 'history'), childOf(signal)];
  const deadline = performance.now() + patienceMs;
  for (let holder; (holder = await lease.take(signal, () => term.abort())); await sleep(RENEW_MS / 2, signal)) {
    if (performance.now() > deadline)
      throw new ConflictError(
        `History runs already, as process ${holder.pid} on ${holder.host}. To run several, give each --clickhouse.`,
      );
  }
  return { lease, signal: term.signal };
}
