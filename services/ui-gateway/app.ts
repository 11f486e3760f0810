import staticFiles from '@fastify/static';
import websocket from '@fastify/websocket';
import fastify, { type FastifyInstance, type FastifyRequest } from 'fastify';
import {
  ConflictError,
  LimitError,
  messageOf,
  NotFoundError,
  TaplineError,
  UnavailableError,
  UsageError,
} from '../../lib/model/errors.ts';
import { log } from '../../lib/service/log.ts';
import { assetPath } from '../../lib/wasm/assets.ts';
import type { Backend } from './backend.ts';
import { addFleetRoutes } from './routes/fleet.ts';
import { addRecordRoutes } from './routes/records.ts';
import { addSettingsRoutes } from './routes/settings.ts';

const STATUSES: [typeof TaplineError, number][] = [
  [UsageError, 400],
  [NotFoundError, 404],
  [ConflictError, 409],
  [LimitError, 429],
  [UnavailableError, 503],
  [TaplineError, 422],
];
const PAGE_POLICY = "default-src 'self'; img-src 'self' data:; frame-ancestors 'none'";

/** A web page elsewhere can send requests to loopback, and can rebind its own name to it. Neither may work. */
function isLocal({ headers: { host = '', origin } }: FastifyRequest): boolean {
  return (
    /^(127\.0\.0\.1|localhost|\[::1\])(:\d+)?$/i.test(host) && (origin === undefined || origin === `http://${host}`)
  );
}

export async function createApp(backend: Backend): Promise<FastifyInstance> {
  const app = fastify({ forceCloseConnections: true, bodyLimit: 4 << 20, requestTimeout: 30_000 });
  await app.register(websocket, { options: { maxPayload: 1024 } });
  app.addHook('onRequest', async (request, reply) => {
    reply.headers({ 'content-security-policy': PAGE_POLICY, 'x-content-type-options': 'nosniff' });
    if (!isLocal(request))
      return reply.code(403).send({ error: 'Tapline answers only to 127.0.0.1 and localhost, and to its own pages.' });
  });
  app.setErrorHandler((error, _, reply) => {
    const status =
      STATUSES.find(([kind]) => error instanceof kind)?.[1] ?? (error as { statusCode?: number }).statusCode ?? 500;
    if (status === 500) log('error', `A request failed: ${(error as Error).stack}`);
    return reply.code(status).send({ error: messageOf(error) });
  });
  app.setNotFoundHandler(({ method, url }, reply) =>
    reply.code(404).send({ error: `There is no route ${method} ${url.slice(0, 200)}. See docs/api.md.` }),
  );
  await app.register(staticFiles, { root: assetPath('web') });
  for (const addRoutes of [addFleetRoutes, addRecordRoutes, addSettingsRoutes]) addRoutes(app, backend);
  return app;
}
