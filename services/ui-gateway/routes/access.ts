import type { BusAnswer, Login, Session } from '../../../lib/model/api.ts';
import { cookieName, isLoopback, provenRole, roleOf, roleOfToken } from '../../../lib/service/access.ts';
import { type Call, route } from '../route.ts';

const LOGIN_SECONDS = 30 * 86_400;

function setCookie({ request, reply, access }: Call<never, unknown>, token: string, seconds: number): void {
  const isSecure = request.protocol === 'https' || (request.headers.origin ?? access.publicUrl)?.startsWith('https:');
  const rules = `Path=/; Max-Age=${seconds}; HttpOnly; SameSite=Strict${isSecure ? '; Secure' : ''}`;
  reply.header('set-cookie', `${cookieName(request.headers)}=${token}; ${rules}`);
}

export const ACCESS_ROUTES = [
  route({
    method: 'GET',
    path: '/api/session',
    summary: "The caller's role",
    role: 'anyone',
    answer: 'Session',
    json: ({ access, request }): Session => ({ role: roleOf(access, request.headers), needs_login: access.needsLogin }),
  }),
  route<never, Login>({
    method: 'POST',
    path: '/api/session',
    summary: "Logs in: sets a cookie that stands for the token, also on a page's sockets",
    role: 'anyone',
    body: 'Login',
    bodyLimit: 1024,
    answer: 'Session',
    json(call) {
      const { access, body, reply } = call;
      const role = roleOfToken(access, body.token);
      if (!role)
        return reply.code(401).send({ error: 'That is not a token of this stack. tapline access shows them.' });
      setCookie(call, body.token, LOGIN_SECONDS);
      return { role, needs_login: access.needsLogin } satisfies Session;
    },
  }),
  route({
    method: 'DELETE',
    path: '/api/session',
    summary: 'Logs out',
    role: 'anyone',
    answer: 'Done',
    json: (call) => setCookie(call, '', 0),
  }),
  route({
    method: 'GET',
    path: '/api/bus',
    summary: "The bus's address, for acquire --url. It needs the editor's token even on loopback",
    role: 'editor',
    answer: 'BusAnswer',
    json({ access, request, reply, nats }) {
      if (provenRole(access, { authorization: request.headers.authorization }) !== 'editor')
        return reply
          .code(401)
          .send({ error: "Feeding a device needs the editor's token. Give --token, or use --data." });
      // The embedded bus listens wherever the gateway does.
      const reached = isLoopback(request.hostname)
        ? nats
        : nats.replace(/@127\.0\.0\.1(?=:)/, () => `@${request.hostname}`);
      return { nats: reached } satisfies BusAnswer;
    },
  }),
];
