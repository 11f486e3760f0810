import { createPrivateKey, X509Certificate } from 'node:crypto';
import { readFileSync } from 'node:fs';
import { rootCertificates } from 'node:tls';
import { fileError, UsageError } from '../model/errors.ts';

/** The paths of PEM files. */
export interface TlsFiles {
  cert?: string;
  key?: string;
  ca?: string;
}

export interface Tls {
  /** What this process shows: as a server, and to a server that asks its clients. */
  identity?: { cert: string; key: string };
  /** A name that its certificate is good for, by which peers check it whatever address they dial. */
  name?: string;
  /** Whom it trusts; undefined for the system's authorities alone. */
  ca?: string[];
}

export function loadTls(files: TlsFiles): Tls {
  if (!files.cert !== !files.key) throw new UsageError('--tls-cert and --tls-key go together. Give both.');
  const [cert, key, ca] = [files.cert, files.key, files.ca].map((path) => path && read(path));
  if (ca) parsed(files.ca!, 'certificate', () => new X509Certificate(ca));
  if (!cert || !key) return ca ? { ca: [ca] } : {};
  const certificate = parsed(files.cert!, 'certificate', () => new X509Certificate(cert));
  if (!certificate.checkPrivateKey(parsed(files.key!, 'key without a passphrase', () => createPrivateKey(key))))
    throw new UsageError(`${files.key} is not the key of ${files.cert}. Check --tls-key.`);
  const name = /DNS:([^,]+)/.exec(certificate.subjectAltName ?? '')?.[1].replace('*', 'tapline');
  if (!name) throw new UsageError(`${files.cert} names no host. Issue it with a DNS name in subjectAltName.`);
  return { identity: { cert, key }, name, ca: ca ? [ca] : [...rootCertificates, cert] };
}

function read(path: string): string {
  try {
    return readFileSync(path, 'utf8') || ' ';
  } catch (error) {
    throw fileError('read', path, error);
  }
}

function parsed<Result>(path: string, what: string, parse: () => Result): Result {
  try {
    return parse();
  } catch {
    throw new UsageError(`${path} holds no ${what} in PEM format.`);
  }
}
