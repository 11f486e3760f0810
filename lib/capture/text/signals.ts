import { type Channel, MAX_CHANNELS } from '../../model/block.ts';
import type { OpenOptions } from '../capture.ts';

export interface SignalChoice {
  channels: Channel[];
  omitted: string[];
  /** For each of the file's signals, its channel, or -1. */
  channelOf: number[];
}

/** Makes channels of a file's signals. Of more than 64, those that the user named come first. */
export function chooseSignals(names: readonly string[], { signals = [] }: OpenOptions): SignalChoice {
  const wanted = new Set(signals.map((name) => name.toLowerCase()));
  const isWanted = names.map((name) => wanted.has(name.toLowerCase()));
  let roomForOthers = MAX_CHANNELS - isWanted.filter(Boolean).length;
  const choice: SignalChoice = { channels: [], omitted: [], channelOf: [] };
  for (const [signal, name] of names.entries()) {
    const fits = choice.channels.length < MAX_CHANNELS && (isWanted[signal] || roomForOthers-- > 0);
    choice.channelOf.push(fits ? choice.channels.length : -1);
    if (fits) choice.channels.push({ index: choice.channels.length, name });
    else choice.omitted.push(name);
  }
  return choice;
}
