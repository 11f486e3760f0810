import type { FastifyReply, FastifyRequest } from 'fastify';
import type { Role } from '../../lib/model/api.ts';
import type { Backend } from './backend.ts';
import type { Parameters } from './parameters.ts';

export interface Call<Name extends string, Body> extends Backend {
  given: Parameters<Name>;
  /** The parts of the path. Each has been checked to be a name. */
  names: Record<string, string>;
  body: Body;
  request: FastifyRequest;
  reply: FastifyReply;
}

/** One route. The server, its checks of roles and input, and its OpenAPI description are all made from these. */
export interface Route<Name extends string = string, Body = never> {
  method: 'GET' | 'POST' | 'PUT' | 'PATCH' | 'DELETE';
  path: string;
  summary: string;
  /** By default a viewer may GET, and all else needs an editor. */
  role?: Role | 'anyone';
  /** Descriptions, by name. */
  query?: Record<Name, string>;
  /** Names of types in lib/model/api.ts, or for bytes a media type. */
  body?: string;
  answer: string;
  bodyLimit?: number;
  json?(call: Call<Name, Body>): unknown;
  /** A stream of JSON lines, as many at a time as are at hand. */
  lines?(call: Call<Name, Body>, signal: AbortSignal): AsyncIterable<readonly unknown[]>;
  bytes?(call: Call<Name, Body>, signal: AbortSignal): AsyncIterable<Uint8Array | string>;
  socket?(call: Call<Name, Body>, signal: AbortSignal): AsyncIterable<unknown>;
}

export function route<Name extends string = never, Body = never>(described: Route<Name, Body>): Route {
  return described;
}

export function roleFor({ role, method }: Route): Role | 'anyone' {
  return role ?? (method === 'GET' ? 'viewer' : 'editor');
}

export const RANGE = { from: 'ISO 8601, or a time ago such as -2h', to: 'Likewise; both ends count' };
