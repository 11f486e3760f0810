import { Lease } from '../../lib/bus/presence.ts';
import { codeOf, messageOf, TaplineError } from '../../lib/model/errors.ts';
import { type Service, untilAborted } from '../../lib/service/service.ts';
import { isBearerOf } from '../../lib/service/tokens.ts';
import { createApp } from './app.ts';
import { connectBackend } from './backend.ts';

export interface GatewayOptions {
  port: number;
  /** Whoever shows this token is told `nats`, the bus's address with its credentials. */
  token?: string;
  nats: string;
}

export const runGateway: Service<GatewayOptions> = async ({ bus, signal, ready }, { port, token, nats }) => {
  const app = await createApp(await connectBackend(bus, signal));
  app.get('/api/bus', ({ headers }, reply) =>
    token && isBearerOf(token, headers.authorization)
      ? { nats }
      : reply.code(401).send({ error: "Feeding a device needs the stack's token. Give --token, or use --data." }),
  );
  const url = await app.listen({ host: '127.0.0.1', port }).catch((error) => {
    const problem =
      codeOf(error) === 'EADDRINUSE' ? `Port ${port} is in use` : `Cannot listen on port ${port} (${messageOf(error)})`;
    throw new TaplineError(`${problem}. Choose another with --port, or --port 0 for any free one.`);
  });
  const lease = new Lease(bus, 'ui-gateway');
  await lease.take();
  ready(url);
  await untilAborted(signal);
  for (const socket of app.websocketServer.clients) socket.terminate();
  await Promise.all([lease.release(), app.close()]);
};
