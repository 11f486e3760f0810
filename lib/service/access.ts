// Who may ask what of a port that speaks HTTP.
import { hash, randomBytes, timingSafeEqual } from 'node:crypto';
import type { IncomingHttpHeaders } from 'node:http';
import type { Role } from '../model/api.ts';

export interface Access {
  tokens: Partial<Record<Role, string>>;
  /** Without it, whoever is on this machine is an editor. */
  needsLogin: boolean;
  /** The address that people open, if a proxy stands before this one. */
  publicUrl?: string;
}

export function newSecret(): string {
  return randomBytes(24).toString('hex');
}

/** It takes the same time however near a guess is. */
export function isSameSecret(secret: string, guess: string): boolean {
  return timingSafeEqual(hash('sha256', secret, 'buffer'), hash('sha256', guess, 'buffer'));
}

export function isLoopback(host: string): boolean {
  return /^(127(\.\d+){3}|localhost|::1|\[::1\])(:\d+)?$/i.test(host);
}

/** Browsers share cookies between the ports of a host, and so between stacks that run side by side. */
export function cookieName({ host = '' }: IncomingHttpHeaders): string {
  return `tapline${/:(\d+)$/.exec(host)?.[1] ?? ''}`;
}

export function roleOfToken({ tokens }: Access, token: string): Role | undefined {
  return (['editor', 'viewer'] as const).find((role) => tokens[role] && isSameSecret(tokens[role], token));
}

/** The role of the token in the Authorization header, or else in the login's cookie. */
export function provenRole(access: Access, headers: IncomingHttpHeaders): Role | undefined {
  const bearer = /^Bearer (\S+)$/i.exec(headers.authorization ?? '')?.[1];
  const cookie = new RegExp(`(?:^|; )${cookieName(headers)}=([^;]+)`).exec(headers.cookie ?? '')?.[1];
  return roleOfToken(access, bearer ?? cookie ?? '');
}

export function roleOf(access: Access, headers: IncomingHttpHeaders): Role | undefined {
  return access.needsLogin ? provenRole(access, headers) : 'editor';
}

/** A web page elsewhere can send requests here, and can rebind its own name to loopback. Neither may work. */
export function isForeign({ needsLogin, publicUrl }: Access, { host = '', origin }: IncomingHttpHeaders): boolean {
  if (!needsLogin && !isLoopback(host)) return true;
  const own = [`http://${host}`, `https://${host}`, publicUrl && new URL(publicUrl).origin];
  return origin !== undefined && !own.includes(origin);
}
