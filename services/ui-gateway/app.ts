import staticFiles from '@fastify/static';
import websocket from '@fastify/websocket';
import fastify, { type FastifyInstance, type FastifyReply, type FastifyRequest } from 'fastify';
import {
  ConflictError,
  LimitError,
  messageOf,
  NotFoundError,
  TaplineError,
  UnavailableError,
  UsageError,
} from '../../lib/model/errors.ts';
import { checkName } from '../../lib/model/names.ts';
import { withBusFailureNamed } from '../../lib/rpc/methods.ts';
import { isForeign, roleOf } from '../../lib/service/access.ts';
import { log } from '../../lib/service/log.ts';
import { counter } from '../../lib/service/metrics.ts';
import { PROBE_TYPE, PROBES } from '../../lib/service/monitor.ts';
import type { Tls } from '../../lib/service/tls.ts';
import { assetPath } from '../../lib/wasm/assets.ts';
import type { Backend } from './backend.ts';
import { checkBody } from './openapi.ts';
import { Parameters } from './parameters.ts';
import { type Call, roleFor, type Route } from './route.ts';
import { ROUTES } from './routes/all.ts';
import { sendBytes, sendLines, sendMessages } from './streams.ts';

const STATUSES: [typeof TaplineError, number][] = [
  [UsageError, 400],
  [NotFoundError, 404],
  [ConflictError, 409],
  [LimitError, 429],
  [UnavailableError, 503],
  [TaplineError, 422],
];
const PAGE_POLICY = "default-src 'self'; img-src 'self' data:; frame-ancestors 'none'";

const answers = counter('http_answers', 'Answers of the gateway, by status', 'status');

export async function createApp(backend: Backend, { identity }: Tls): Promise<FastifyInstance> {
  const limits = { forceCloseConnections: true, bodyLimit: 4 << 20, requestTimeout: 300_000, exposeHeadRoutes: false };
  const app = fastify({ ...limits, ...(identity && { https: identity }) }) as unknown as FastifyInstance;
  app.server.maxConnections = 4096;
  await app.register(websocket, { options: { maxPayload: 1024, autoPong: false } });
  app.addHook('onRequest', async ({ headers }, reply) => {
    reply.headers({ 'content-security-policy': PAGE_POLICY, 'x-content-type-options': 'nosniff' });
    if (isForeign(backend.access, headers))
      return reply
        .code(403)
        .send({ error: 'Tapline answers only its own pages, and without a login only 127.0.0.1 and localhost.' });
  });
  // A route that takes a file reads the stream itself, and counts its bytes.
  app.addContentTypeParser('application/octet-stream', (_, stream, done) => done(null, stream));
  app.addHook('onResponse', async (_, { statusCode }) => answers.inc({ status: statusCode }));
  app.setErrorHandler((thrown, _, reply) => {
    const error = withBusFailureNamed(thrown);
    const status =
      STATUSES.find(([kind]) => error instanceof kind)?.[1] ?? (error as { statusCode?: number }).statusCode ?? 500;
    if (status !== 500) return reply.code(status).send({ error: messageOf(error) });
    log('error', `A request failed: ${(error as Error).stack}`);
    return reply.code(500).send({ error: messageOf(error) });
  });
  app.setNotFoundHandler(({ method, url }, reply) =>
    reply.code(404).send({ error: `There is no route ${method} ${url.slice(0, 200)}. See /api/openapi.json.` }),
  );
  await app.register(staticFiles, { root: assetPath('web') });
  for (const [path, probe] of Object.entries(PROBES)) {
    app.get(path, async ({ headers }, reply) => {
      const { status, text } = await probe(backend.access, headers);
      return reply.code(status).type(PROBE_TYPE).send(text);
    });
  }
  for (const route of ROUTES) addRoute(app, backend, route);
  return app;
}

function addRoute(app: FastifyInstance, backend: Backend, route: Route): void {
  const { method, path, query = {}, bodyLimit, json, lines, bytes, socket } = route;
  const needed = roleFor(route);

  /** Before the body is read, and before a socket is opened. */
  async function onRequest({ headers }: FastifyRequest, reply: FastifyReply): Promise<unknown> {
    if (headers['sec-fetch-site'] === 'cross-site' && headers['sec-fetch-mode'] !== 'navigate')
      return reply.code(403).send({ error: 'Tapline answers only its own pages.' });
    const role = roleOf(backend.access, headers);
    if (needed === 'anyone' || role === 'editor' || role === needed) return undefined;
    return role
      ? reply.code(403).send({ error: "That needs the editor's token, and this is the viewer's." })
      : reply
          .code(401)
          .header('www-authenticate', 'Bearer')
          .send({ error: 'That needs a token. Log in, or give --token; tapline access shows them.' });
  }

  function callOf(request: FastifyRequest, reply?: FastifyReply): Call<string, never> {
    const names = request.params as Record<string, string>;
    for (const [what, name] of Object.entries(names)) checkName(what, name);
    checkBody(route.body, request.body, request.headers['content-type']);
    const given = new Parameters(request, Object.keys(query));
    return { ...backend, given, names, body: request.body as never, request, reply: reply! };
  }

  app.route({
    method,
    url: path,
    bodyLimit,
    onRequest,
    async handler(request, reply) {
      const call = callOf(request, reply);
      if (lines) return sendLines(reply, (signal) => lines(call, signal));
      if (bytes) return sendBytes(reply, route.answer, (signal) => bytes(call, signal));
      if (json) return (await json(call)) ?? {};
      throw new UsageError('Open that route as a WebSocket.');
    },
    ...(socket && {
      wsHandler: (opened, request) => sendMessages(opened, (signal) => socket(callOf(request), signal)),
    }),
  });
}
