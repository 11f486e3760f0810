import { checkName, INSTRUMENT_ID } from '../model/names.ts';

export const STREAMS = {
  blocks: 'TAPLINE_BLOCKS',
  records: 'TAPLINE_RECORDS',
  settings: 'TAPLINE_SETTINGS',
  alerts: 'TAPLINE_ALERTS',
};
export const BUCKETS = {
  presence: 'tapline-presence',
  state: 'tapline-state',
  modules: 'tapline-modules',
  checkpoints: 'tapline-checkpoints',
  snapshots: 'tapline-snapshots',
  uploads: 'tapline-uploads',
};

export const SETTINGS_SUBJECT = 'tapline.settings';
export const ALERTS_SUBJECT = 'tapline.alerts';
export const HISTORY_KEY = 'history';
export const LOGGED_SETTINGS_KEY = 'logged-settings';

/** What a device's host asks of the settings service. It is itself asked on `control`. */
const REQUESTS = ['declare', 'report', 'recall', 'upload'] as const;
export type DeviceRequest = (typeof REQUESTS)[number];

/** Left out, a name matches all. */
function token(what: string, name: string | undefined): string {
  return name === undefined ? '*' : checkName(what, name);
}

export function blocksSubject(device?: string): string {
  return `tapline.blocks.${token('device', device)}`;
}

export function recordsSubject(device?: string, decoder?: string): string {
  return `tapline.records.${token('device', device)}.${token('decoder', decoder)}`;
}

export function deviceSubject(purpose: DeviceRequest | 'control', device?: string): string {
  return `tapline.device.${token('device', device)}.${purpose}`;
}

/** For acquisition processes that have the stack's own credentials. They ask on all but `host`. */
export function fleetSubject(purpose: 'declare' | 'examples' | 'documents' | 'host'): string {
  return `tapline.fleet.${purpose}`;
}

/** Credentials confine a host by subject, so that decides which device speaks, whatever a message says. */
export function namesIn(subject: string): { device: string; decoder: string } {
  const [, , device, decoder = ''] = subject.split('.');
  return { device, decoder };
}

export function presenceSubject(kind?: string, id?: string): string {
  return `$KV.${BUCKETS.presence}.${token('kind', kind)}.${token('process', id)}`;
}

export function stateSubject(key: string): string {
  return `$KV.${BUCKETS.state}.${key}`;
}

export function jobKey(device: string, decoder?: string): string {
  return `job.${token('device', device)}.${token('decoder', decoder)}`;
}

export function streamOf(subject: string): string {
  const [root, name] = subject.split('.');
  return root === '$KV' ? `KV_${name}` : STREAMS[name as keyof typeof STREAMS];
}

/** The subjects on which a device's host stores messages. */
export function storedSubjectsOf(device?: string): string[] {
  return [blocksSubject(device), recordsSubject(device, INSTRUMENT_ID), presenceSubject('device', device)];
}

/** Every subject on which a device's host publishes. */
export function hostSubjectsOf(device?: string): string[] {
  return [...storedSubjectsOf(device), ...REQUESTS.map((purpose) => deviceSubject(purpose, device))];
}
