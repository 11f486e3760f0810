// The flags that `up` hands on to every service, and what they come to.
import type { BusLimits } from '../../lib/bus/layout.ts';
import { UsageError } from '../../lib/model/errors.ts';
import { checkWebhook, type Fleet } from '../../lib/model/fleet.ts';
import { parseNumber } from '../../lib/model/form-values.ts';
import { type Access, isLoopback } from '../../lib/service/access.ts';
import type { TlsFiles } from '../../lib/service/tls.ts';
import type { Arguments, Flag } from '../command.ts';
import { DATA_FLAG, DEFAULT_PORT } from './data-folder.ts';
import { HOST_FLAGS } from './host-flags.ts';

export const TLS_FLAGS: Record<string, Flag> = {
  'tls-cert': { value: 'FILE', help: 'A certificate, in PEM. With one, every port speaks TLS' },
  'tls-key': { value: 'FILE', help: 'Its key' },
  'tls-ca': { value: 'FILE', help: "The authority to trust, in place of the system's" },
};

export const SERVICE_FLAGS: Record<string, Flag> = {
  demo: { help: 'Add a fleet of simulated analyzers' },
  data: DATA_FLAG,
  nats: { value: 'URL,…', help: 'A NATS server or cluster, as nats://USER:PASSWORD@HOST:4222 or tls://…' },
  replicas: { value: 'N', help: 'How many servers of a cluster hold each stream (1)' },
  'bus-size': { value: 'BYTES', help: 'The most that the bus keeps of blocks and records (3G)' },
  'bus-age': { value: 'TIME', help: 'For how long at most (24h)' },
  clickhouse: { value: 'URL', help: 'A ClickHouse server, in place of the embedded one' },
  webhook: { value: 'URL', help: 'Where alerts are posted' },
  port: { value: 'N', help: `The HTTP port; 0 for any free one (${DEFAULT_PORT})` },
  listen: { value: 'ADDRESS', help: 'Where to listen (127.0.0.1). Any other needs a login' },
  login: { help: 'Ask for a token on loopback too, as behind a proxy' },
  'public-url': { value: 'URL', help: 'The address that people open, if it is another' },
  token: { value: 'TOKEN', help: "The editor's token" },
  'viewer-token': { value: 'TOKEN', help: "The viewer's token" },
  ...TLS_FLAGS,
  ...HOST_FLAGS,
};

export const LOOPBACK = '127.0.0.1';

export function tlsFilesOf(given: Arguments): TlsFiles {
  return { cert: given.text('tls-cert'), key: given.text('tls-key'), ca: given.text('tls-ca') };
}

export function busLimitsOf(given: Arguments): BusLimits {
  const number = (flag: string, min: number, unit: string): number | undefined =>
    given.text(flag) === undefined
      ? undefined
      : parseNumber({ id: `--${flag}`, min, max: 1e15, unit }, given.text(flag)!);
  const seconds = number('bus-age', 1, 's');
  return {
    replicas: given.integer('replicas', 1, 5),
    bytes: number('bus-size', 6e6, 'B'),
    ageMs: seconds && Math.round(1000 * seconds),
  };
}

/** For a port on that address. */
export function accessOf(given: Arguments, host: string): Access {
  const [editor, viewer] = ['token', 'viewer-token'].map((flag) => {
    const token = given.text(flag);
    if (token === undefined || /^[\w.~+/=-]{16,256}$/.test(token)) return token;
    throw new UsageError(`--${flag} must be 16 to 256 letters and digits. Make one with: openssl rand -hex 24`);
  });
  if (editor && editor === viewer) throw new UsageError('--token and --viewer-token must differ.');
  const publicUrl = given.text('public-url');
  if (publicUrl && !/^https?:\/\/[^/?#]+\/?$/.test(URL.parse(publicUrl)?.href ?? ''))
    throw new UsageError('--public-url must look like https://tapline.example.com, with no path.');
  return {
    tokens: { editor, viewer },
    publicUrl,
    needsLogin: given.isSet('login') || !isLoopback(host) || Boolean(publicUrl),
  };
}

export function webhooksOf(given: Arguments, { webhooks }: Fleet): Map<string, string> {
  const url = given.text('webhook');
  return new Map([
    ...(url ? [['default', checkWebhook('in --webhook', url)] as const] : []),
    ...Object.entries(webhooks ?? {}),
  ]);
}
