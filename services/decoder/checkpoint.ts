import { deserialize, serialize } from 'node:v8';
import { deflateRawSync, inflateRawSync } from 'node:zlib';

export function toCheckpoint(state: unknown): Uint8Array {
  return deflateRawSync(serialize(state), { level: 1 });
}

export function fromCheckpoint<State>(bytes: Uint8Array): State {
  return deserialize(inflateRawSync(bytes));
}
