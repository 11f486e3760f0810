import { type Channel, MAX_CHANNELS } from '../../model/block.ts';
import { TaplineError } from '../../model/errors.ts';
import { parseSampleRate } from '../../model/units.ts';
import type { OpenOptions } from '../capture.ts';

export interface Metadata {
  sampleRate: number | undefined;
  /** The stem of the logic entries; undefined in a file with only analog channels. */
  logicName: string | undefined;
  unitSize: number;
  channels: Channel[];
}

const ESCAPES: Record<string, string> = { s: ' ', t: '\t', n: '\n', r: '\r', '\\': '\\' };

/** Reads the `metadata` entry of a sigrok session. */
export function parseMetadata(path: string, text: string, options: OpenOptions): Metadata {
  const devices = parseDevices(text);
  if (devices.length === 0)
    throw new TaplineError(`${path} describes no device in its metadata. Save it again from sigrok.`);
  if (devices.length > 1) options.warn(`${path} holds ${devices.length} devices; only the first is read.`);
  const [keys] = devices;

  const rateText = keys.get('samplerate') || '0';
  const sampleRate = options.sampleRate ?? parseSampleRate(rateText);
  if (sampleRate === undefined) {
    throw new TaplineError(`${path} gives its sample rate as "${rateText}". Give the true one with --sample-rate.`);
  }
  const logicName = keys.get('capturefile');
  const unitSize = logicName === undefined ? 0 : Number(keys.get('unitsize'));
  if (logicName !== undefined && !(Number.isInteger(unitSize) && unitSize >= 1 && unitSize <= MAX_CHANNELS / 8)) {
    throw new TaplineError(
      `${path} has unitsize=${keys.get('unitsize') ?? ''}; Tapline reads samples of 1 to 8 bytes.`,
    );
  }

  const channels: Channel[] = [];
  for (const [key, value] of keys) {
    const [, kind, number] = /^(probe|analog)([1-9]\d*)$/.exec(key) ?? [];
    const index = Number(number) - 1;
    const name = value || String(index);
    if (kind === 'probe' && index < 8 * unitSize) channels.push({ index, name });
    if (kind === 'analog' && index < MAX_CHANNELS) channels.push({ index, name, analog: true });
    else if (kind === 'analog') options.warn(`${path}: analog channel ${name} is beyond the limit of 64 channels.`);
  }
  if (channels.length === 0) {
    const count = Math.min(8 * unitSize, Number(keys.get('total probes')) || Infinity);
    for (let index = 0; index < count; index++) channels.push({ index, name: String(index) });
  }
  return {
    sampleRate: sampleRate || undefined,
    logicName,
    unitSize,
    channels: channels.sort((a, b) => a.index - b.index),
  };
}

function parseDevices(text: string): Map<string, string>[] {
  const devices: Map<string, string>[] = [];
  let section = new Map<string, string>();
  for (const line of text.split(/\r\n?|\n/).map((untrimmed) => untrimmed.trim())) {
    const equals = line.indexOf('=');
    if (line.startsWith('[')) {
      section = new Map();
      if (line.startsWith('[device')) devices.push(section);
    } else if (equals > 0 && !line.startsWith('#')) {
      const value = line.slice(equals + 1).trim();
      section.set(
        line.slice(0, equals).trim(),
        value.replace(/\\([stnr\\])/g, (_, letter: string) => ESCAPES[letter]),
      );
    }
  }
  return devices;
}

export function formatMetadata(sampleRate: number | undefined, channels: readonly Channel[], unitSize: number): string {
  const escape = (name: string): string =>
    name.replace(
      /[\\\t\n\r]|^ | $/g,
      (character) => `\\${Object.keys(ESCAPES).find((key) => ESCAPES[key] === character)}`,
    );
  // libsigrok needs the totals before the names.
  return [
    '[global]',
    'sigrok version=0.5.2',
    '',
    '[device 1]',
    'capturefile=logic-1',
    `total probes=${Math.max(...channels.map(({ index }) => index + 1))}`,
    ...(sampleRate ? [`samplerate=${sampleRate} Hz`] : []),
    'total analog=0',
    ...channels.map(({ index, name }) => `probe${index + 1}=${escape(name)}`),
    `unitsize=${unitSize}`,
    '',
  ].join('\n');
}
