import { checkName } from '../model/names.ts';

export const STREAMS = { blocks: 'TAPLINE_BLOCKS', records: 'TAPLINE_RECORDS', settings: 'TAPLINE_SETTINGS' };
export const BUCKETS = {
  presence: 'tapline-presence',
  state: 'tapline-state',
  modules: 'tapline-modules',
  checkpoints: 'tapline-checkpoints',
};

export const SETTINGS_SUBJECT = 'tapline.settings';
export const HISTORY_KEY = 'history';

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

/** Where a device's host asks the settings service. */
export function declareSubject(device?: string): string {
  return `tapline.device.${token('device', device)}.declare`;
}

export function jobKey(device: string, decoder: string): string {
  return `job.${token('device', device)}.${token('decoder', decoder)}`;
}
