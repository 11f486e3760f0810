import type { Decoder, DecoderRevision, DecoderSetup, Device } from '../../proto/generated/tapline/v1/devices.ts';
import type { DecoderSpec, Role } from './decoder-spec.ts';

export function latestRevision({ revisions }: Decoder): DecoderRevision {
  return revisions[revisions.length - 1];
}

/** The revision that applies to a place in the block stream. */
export function revisionAt({ revisions }: Decoder, block: number): DecoderRevision {
  return revisions.findLast(({ fromBlock }) => fromBlock <= block) ?? revisions[0];
}

/** What a job reads: live samples, live records, or stored samples. It is the same for all of its revisions. */
export type Input = 'blocks' | 'records' | 'past';

export function inputOfSetup({ role, past }: DecoderSetup): Input {
  return past ? 'past' : role === 'derived' || role === 'alert' ? 'records' : 'blocks';
}

export function inputOf({ revisions }: Decoder): Input {
  return inputOfSetup(revisions.findLast(({ setup }) => setup)!.setup!);
}

/** The decoders that have not been removed, by id. */
export function currentDecoders({ decoders }: Device): Map<string, DecoderSetup> {
  const setups = decoders.map((decoder) => [decoder.id, latestRevision(decoder).setup] as const);
  return new Map(setups.filter((entry): entry is [string, DecoderSetup] => entry[1] !== undefined));
}

export function specOf(id: string, { name, role, options }: DecoderSetup): DecoderSpec {
  return { id, name, role: role as Role, options };
}
