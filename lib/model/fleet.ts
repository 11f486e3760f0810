import type { DeclareFleetRequest, OfferExamplesRequest } from '../../proto/generated/tapline/v1/settings.ts';
import { UsageError } from './errors.ts';
import { parseQuantity, parseSampleRate } from './units.ts';

/** One device, as `fleet.yaml` or the flags of `acquire` give it. */
export interface DeviceSpec {
  name: string;
  /** Such as `sim` or `file:PATH`. */
  source: string;
  sampleRate?: number;
  channelCount?: number;
  /** How many times faster than real time a file is replayed; Infinity for as fast as possible. */
  speed?: number;
  /** Each as `name:option=value:…`. */
  decoders: string[];
  triggers: string[];
  tags?: string[];
  /** Values for its own settings, by name. */
  settings?: Record<string, unknown>;
  /** What relative paths start from. */
  folder: string;
  /** The file and line that declare it, for messages. */
  where?: string;
}

export interface Fleet {
  devices: DeviceSpec[];
  /** What holds for the whole stack. Undefined leaves that of an earlier file alone. */
  declared?: DeclareFleetRequest;
  examples?: OfferExamplesRequest;
  /** URLs by name. */
  webhooks?: Record<string, string>;
}

export function parseRate(name: string, text: string): number {
  const rate = parseSampleRate(text);
  if (rate && rate <= 1e15) return rate;
  throw new UsageError(`${name} cannot be "${text}": give a rate of 1 Hz or more, such as 24M or 500000.`);
}

export function checkWebhook(name: string, url: string): string {
  if (/^https?:$/.test(URL.parse(url)?.protocol ?? '')) return url;
  throw new UsageError(`The webhook ${name} needs a URL that begins with http:// or https://.`);
}

export function parseSpeed(name: string, text: string): number {
  const speed = text === 'max' ? Infinity : parseQuantity(text, 'x');
  if (speed && speed > 0) return speed;
  throw new UsageError(`${name} cannot be "${text}": give a factor above 0, such as 10, or max.`);
}
