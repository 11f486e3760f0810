import { once } from 'node:events';
import { networkInterfaces } from 'node:os';
import { promisify } from 'node:util';
import {
  type Metadata,
  type sendUnaryData,
  Server,
  ServerCredentials,
  type ServerUnaryCall,
  type ServerWritableStream,
  type ServiceDefinition,
  status,
} from '@grpc/grpc-js';
import type { Presence } from '../../proto/generated/tapline/v1/cluster.ts';
import { Lease } from '../bus/presence.ts';
import { messageOf, TaplineError } from '../model/errors.ts';
import { isSameSecret, newSecret } from '../service/access.ts';
import { hostAndPort } from '../service/monitor.ts';
import { type ServiceContext, untilAborted } from '../service/service.ts';
import { childOf } from '../service/waiting.ts';
import { type Api, MAX_MESSAGE_BYTES, type Methods, toFailure } from './methods.ts';

export interface RpcOptions {
  /** The address that the server listens on and announces. For 0.0.0.0 it announces the machine's first. */
  rpcHost: string;
}

const REFUSAL = { code: status.UNAUTHENTICATED, details: "The call lacks this service's token." };

/** A container knows no address of its own before it starts, and its service's name stands for every replica. */
function reachableAt(host: string): string {
  if (host !== '0.0.0.0') return host;
  const all = Object.values(networkInterfaces()).flat();
  return all.find((each) => each?.family === 'IPv4' && !each.internal)?.address ?? '127.0.0.1';
}

/** Serves an API on a free port until the service stops. Its address and token are announced on the bus. */
export async function serve<Service extends Methods>(
  { bus, tls, signal, ready }: ServiceContext,
  { rpcHost }: RpcOptions,
  name: string,
  methods: Service,
  api: Api<Service>,
  details?: () => Partial<Presence>,
): Promise<void> {
  const token = newSecret();
  const isAllowed = (metadata: Metadata): boolean =>
    isSameSecret(`Bearer ${token}`, String(metadata.get('authorization')[0]));

  const unary =
    (handle: (request: unknown) => Promise<unknown>) =>
    (call: ServerUnaryCall<unknown, unknown>, answer: sendUnaryData<unknown>): void => {
      if (!isAllowed(call.metadata)) return answer(REFUSAL);
      handle(call.request).then(
        (response) => answer(null, response),
        (error) => answer(toFailure(error)),
      );
    };
  const streaming =
    (handle: (request: unknown, signal: AbortSignal) => AsyncIterable<unknown>) =>
    async (call: ServerWritableStream<unknown, unknown>): Promise<void> => {
      if (!isAllowed(call.metadata)) return void call.emit('error', REFUSAL);
      const running = childOf(signal);
      call.on('cancelled', () => running.abort());
      try {
        for await (const response of handle(call.request, running.signal)) {
          if (!call.write(response)) await once(call, 'drain', { signal: running.signal });
        }
        // A stream that was cut short must not look complete.
        if (!running.signal.aborted) call.end();
      } catch (error) {
        if (!running.signal.aborted) call.emit('error', toFailure(error));
      }
      running.abort();
    };

  const server = new Server({ 'grpc.max_receive_message_length': MAX_MESSAGE_BYTES });
  const handlers = Object.entries(methods).map(([method, { responseStream }]) => [
    method,
    (responseStream ? streaming : unary)(api[method].bind(api) as never),
  ]);
  server.addService(methods as unknown as ServiceDefinition, Object.fromEntries(handlers));
  const credentials = tls.identity
    ? ServerCredentials.createSsl(null, [
        { private_key: Buffer.from(tls.identity.key), cert_chain: Buffer.from(tls.identity.cert) },
      ])
    : ServerCredentials.createInsecure();
  const port = await promisify(server.bindAsync.bind(server))(hostAndPort(rpcHost, 0), credentials).catch((error) => {
    throw new TaplineError(
      `Cannot listen on ${rpcHost}: ${messageOf(error)}. Give --rpc-host an address of this machine.`,
    );
  });
  const lease = new Lease(bus, name, () => ({
    address: hostAndPort(reachableAt(rpcHost), port),
    token,
    tlsName: tls.name ?? '',
    ...details?.(),
  }));
  await lease.take(signal);
  ready();
  await untilAborted(signal);
  await lease.release();
  server.forceShutdown();
}
