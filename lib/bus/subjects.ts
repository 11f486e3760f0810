import { checkName } from '../model/names.ts';

export const STREAMS = { blocks: 'TAPLINE_BLOCKS', records: 'TAPLINE_RECORDS', settings: 'TAPLINE_SETTINGS' };
export const BUCKETS = {
  presence: 'tapline-presence',
  state: 'tapline-state',
  modules: 'tapline-modules',
  checkpoints: 'tapline-checkpoints',
  snapshots: 'tapline-snapshots',
};

export const SETTINGS_SUBJECT = 'tapline.settings';
export const FLEET_SUBJECT = 'tapline.fleet.declare';
export const HISTORY_KEY = 'history';
export const LOGGED_SETTINGS_KEY = 'logged-settings';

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

/** A device's host asks the settings service on `declare` and `report`, and is asked on `control`. */
export function deviceSubject(purpose: 'declare' | 'report' | 'control', device?: string): string {
  return `tapline.device.${token('device', device)}.${purpose}`;
}

export function jobKey(device: string, decoder: string): string {
  return `job.${token('device', device)}.${token('decoder', decoder)}`;
}
