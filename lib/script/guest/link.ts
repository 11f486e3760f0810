import { type GuestSetup, MAILBOX_NUMBERS, Op, WINDOW } from '../protocol.ts';

declare const __host: (text?: string) => unknown;

// Taken before any script runs, so that a script that replaces them harms only itself.
export const host = __host;
export const { parse, stringify } = JSON;
export const { floor } = Math;

export const shared = new ArrayBuffer(8 * (MAILBOX_NUMBERS + WINDOW));
export const box = new Float64Array(shared, 0, MAILBOX_NUMBERS);

export const setup: GuestSetup = { sampleRate: null, channelCount: 0, isPreDecoding: false };

export function ask<Result>(op: Op, request: unknown): Result {
  const text = stringify(request);
  box[0] = op;
  const answer = host(text) as string | undefined;
  return answer === undefined ? (undefined as Result) : parse(answer);
}

export function call<Result>(name: string, ...parameters: unknown[]): Result {
  const result = ask<Result>(Op.Call, [name, ...parameters]);
  // QuickJS parses every number as a double, and makes text of a double to use it as an index, as a channel is.
  return typeof result === 'number' && (result | 0) === result ? ((result | 0) as Result) : result;
}

/** Scripts pass fractions, negative numbers and text where a sample number belongs. */
export function toSample(value: unknown): number {
  const sample = floor(value as number);
  return sample > 0 ? (sample < 2 ** 53 ? sample : 2 ** 53 - 1) : 0;
}

export function toChannel(value: unknown): number {
  const channel = floor(value as number);
  if (channel >= 0 && channel < setup.channelCount) return channel;
  throw new RangeError(`there is no channel ${value}; the capture has 0 to ${setup.channelCount - 1}`);
}
