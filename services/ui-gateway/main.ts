import type { AddressInfo } from 'node:net';
import { hostname } from 'node:os';
import { Lease } from '../../lib/bus/presence.ts';
import { isLoopback } from '../../lib/service/access.ts';
import { cannotListen, hostAndPort, type Listening } from '../../lib/service/monitor.ts';
import { type Service, untilAborted } from '../../lib/service/service.ts';
import { createApp } from './app.ts';
import { connectBackend } from './backend.ts';
import { observeFleet } from './fleet-metrics.ts';

export interface GatewayOptions extends Listening {
  /** The bus's address with its credentials, which an editor may ask for. */
  nats: string;
  plugins: string | undefined;
}

export const runGateway: Service<GatewayOptions> = async (context, options) => {
  const { bus, signal, ready } = context;
  const { host, port, access, tls, nats, plugins } = options;
  const backend = await connectBackend(context, { nats, access, plugins });
  observeFleet(backend.roster);
  const app = await createApp(backend, tls);
  await app.listen({ host, port }).catch((error) => Promise.reject(cannotListen(options, '--port', error)));
  const urlAt = (name: string): string =>
    `http${tls.identity ? 's' : ''}://${hostAndPort(name, (app.server.address() as AddressInfo).port)}`;
  const isWildcard = host === '0.0.0.0' || host === '::';
  const address = access.publicUrl ?? urlAt(isLoopback(host) ? host : (tls.name ?? (isWildcard ? hostname() : host)));
  const lease = new Lease(bus, 'ui-gateway', () => ({ address }));
  await lease.take(signal);
  ready(urlAt(isWildcard ? '127.0.0.1' : host));
  await untilAborted(signal);
  for (const socket of app.websocketServer.clients) socket.terminate();
  await Promise.all([lease.release(), app.close()]);
};
