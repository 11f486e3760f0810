import { Client, credentials, Metadata, type ServiceError, status } from '@grpc/grpc-js';
import type { Presence } from '../../proto/generated/tapline/v1/cluster.ts';
import type { Roster } from '../bus/roster.ts';
import { UnavailableError } from '../model/errors.ts';
import type { Tls } from '../service/tls.ts';
import { type Api, fromFailure, MAX_MESSAGE_BYTES, type Method, type Methods } from './methods.ts';

/** How long a call waits for a service that is starting or restarting. */
const DISCOVERY_MS = 10_000;
const DEADLINE_MS = 60_000;
const TRANSPORT_FAILURES = [status.UNAVAILABLE, status.CANCELLED, status.DEADLINE_EXCEEDED, status.UNAUTHENTICATED];

interface Link {
  peer: Presence;
  client: Client;
  metadata: Metadata;
}

/** A client that finds a running replica of the service on the bus, and another when that one goes. */
export function connectService<Service extends Methods>(
  roster: Roster,
  { ca }: Tls,
  name: string,
  methods: Service,
): Api<Service> {
  let link: Link | undefined;
  let avoided = '';

  async function connect(): Promise<Link> {
    if (link && roster.list(name).some(({ id }) => id === link!.peer.id)) return link;
    if (!(await roster.changed.until(() => roster.list(name).length, DISCOVERY_MS))) {
      throw new UnavailableError(`The ${name} service is not running. See tapline status.`);
    }
    const peers = roster.list(name);
    if (link && peers.some(({ id }) => id === link!.peer.id)) return link;
    const peer =
      peers.filter(({ id }) => id !== avoided).at(process.pid % Math.max(1, peers.length - (avoided ? 1 : 0))) ??
      peers[0];
    const options = {
      'grpc.max_receive_message_length': MAX_MESSAGE_BYTES,
      'grpc.enable_http_proxy': 0,
      'grpc.keepalive_time_ms': 10_000,
      ...(peer.tlsName && { 'grpc.ssl_target_name_override': peer.tlsName }),
    };
    const security = peer.tlsName
      ? credentials.createSsl(ca && Buffer.from(ca.join('\n')))
      : credentials.createInsecure();
    link?.client.close();
    const metadata = new Metadata();
    metadata.set('authorization', `Bearer ${peer.token}`);
    return (link = { peer, metadata, client: new Client(peer.address, security, options) });
  }

  function explain(error: ServiceError, used: Link): Error {
    if (!TRANSPORT_FAILURES.includes(error.code)) return fromFailure(error);
    if (link === used) [link, avoided] = [undefined, used.peer.id];
    used.client.close();
    return new UnavailableError(`The ${name} service did not answer (${error.details.split('. ')[0]}). Try again.`);
  }

  const unary =
    ({ path, requestSerialize, responseDeserialize }: Method) =>
    async (request: never): Promise<unknown> => {
      const used = await connect();
      return new Promise((resolve, reject) =>
        used.client.makeUnaryRequest(
          path,
          requestSerialize,
          responseDeserialize,
          request,
          used.metadata,
          { deadline: Date.now() + DEADLINE_MS },
          (error, response) => (error ? reject(explain(error, used)) : resolve(response)),
        ),
      );
    };

  const streaming = ({ path, requestSerialize, responseDeserialize }: Method) =>
    async function* (request: never, signal: AbortSignal): AsyncGenerator<unknown> {
      const used = await connect();
      if (signal.aborted) return;
      const call = used.client.makeServerStreamRequest(
        path,
        requestSerialize,
        responseDeserialize,
        request,
        used.metadata,
      );
      const cancel = (): void => call.cancel();
      call.on('error', () => {});
      signal.addEventListener('abort', cancel);
      try {
        yield* call;
      } catch (error) {
        if (!signal.aborted) throw explain(error as ServiceError, used);
      } finally {
        signal.removeEventListener('abort', cancel);
        cancel();
      }
    };

  return Object.fromEntries(
    Object.entries(methods).map(([key, method]) => [key, (method.responseStream ? streaming : unary)(method)]),
  ) as Api<Service>;
}
