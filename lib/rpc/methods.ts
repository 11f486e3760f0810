// The constants alone, since acquisition uses this file and needs no gRPC.
import { Status as status } from '@grpc/grpc-js/build/src/constants.js';
import {
  ConflictError,
  LimitError,
  messageOf,
  NotFoundError,
  TaplineError,
  UnavailableError,
  UsageError,
} from '../model/errors.ts';
import { log } from '../service/log.ts';

export const MAX_MESSAGE_BYTES = 64 << 20;

/** A method as ts-proto describes it. */
export interface Method {
  path: string;
  requestStream: boolean;
  responseStream: boolean;
  requestSerialize(request: never): Buffer;
  requestDeserialize(bytes: Buffer): unknown;
  responseSerialize(response: never): Buffer;
  responseDeserialize(bytes: Buffer): unknown;
}
export type Methods = Record<string, Method>;
export type RequestOf<M extends Method> = ReturnType<M['requestDeserialize']>;
export type ResponseOf<M extends Method> = ReturnType<M['responseDeserialize']>;

/** A service as plain async functions. A server implements this and a client offers it. */
export type Api<Service extends Methods> = {
  [Name in keyof Service]: Service[Name]['responseStream'] extends true
    ? (request: RequestOf<Service[Name]>, signal: AbortSignal) => AsyncIterable<ResponseOf<Service[Name]>>
    : (request: RequestOf<Service[Name]>) => Promise<ResponseOf<Service[Name]>>;
};

const ERRORS: [status, typeof TaplineError][] = [
  [status.INVALID_ARGUMENT, UsageError],
  [status.NOT_FOUND, NotFoundError],
  [status.RESOURCE_EXHAUSTED, LimitError],
  [status.ABORTED, ConflictError],
  [status.UNAVAILABLE, UnavailableError],
  [status.FAILED_PRECONDITION, TaplineError],
];

export interface Failure {
  code: status;
  details: string;
}

/** The NATS client's own errors mean that the bus is away or electing a leader, so trying again may help. */
export function withBusFailureNamed(error: unknown): unknown {
  if (!/Timeout|Request|JetStream|NoResponders|Connection/.test((error as Error | undefined)?.name ?? '')) return error;
  return new UnavailableError(`The bus did not answer (${messageOf(error)}). See tapline status.`);
}

export function toFailure(thrown: unknown): Failure {
  const error = withBusFailureNamed(thrown);
  const code = ERRORS.find(([, kind]) => error instanceof kind)?.[0] ?? status.INTERNAL;
  if (code === status.INTERNAL) log('error', `A call failed: ${(error as Error)?.stack ?? error}`);
  return { code, details: messageOf(error).slice(0, 2000) };
}

/** The error that the other side threw, of the same class. */
export function fromFailure({ code, details }: Failure): TaplineError {
  return new (ERRORS.find(([known]) => known === code)?.[1] ?? TaplineError)(details);
}
