import { SampleBlock } from '../../proto/generated/tapline/v1/samples.ts';
import { type Block, type Channel, MAX_CHANNELS, widthOf } from '../model/block.ts';
import { TaplineError } from '../model/errors.ts';
import { isPlausibleTime, type SampleClock, timeOf } from '../model/time.ts';
import { decodeForeign } from './format.ts';

/** With this many changes, a block of 64 channels still fits into one NATS message. */
export const MAX_BLOCK_CHANGES = 32_768;

type Encoded = Pick<SampleBlock, 'packed' | 'changes'>;

function unitSizeOf(channels: readonly Channel[]): number {
  return Math.max(1, Math.ceil(widthOf(channels) / 8));
}

/** A block's samples in the smaller of the two encodings. */
export function encodeSamples(block: Block, channels: readonly Channel[]): Encoded {
  const { start, end, samples, levels } = block;
  if (start === end) return {};
  const unitSize = unitSizeOf(channels);
  const levelBytes = new Uint8Array(levels.buffer, levels.byteOffset, levels.byteLength);
  const packedBytes = (end - start) * unitSize;
  if (samples.length * (1 + unitSize) > packedBytes) return { packed: pack(block, levelBytes, unitSize) };
  const changes = Buffer.allocUnsafe(samples.length * (8 + unitSize));
  let length = 0;
  for (let entry = 0; entry < samples.length; entry++) {
    let distance = entry === 0 ? 0 : samples[entry] - samples[entry - 1];
    for (; distance >= 128; distance = Math.floor(distance / 128)) changes[length++] = 128 | (distance % 128);
    changes[length++] = distance;
    for (let byte = 0; byte < unitSize; byte++) changes[length++] = levelBytes[8 * entry + byte];
  }
  return length <= packedBytes
    ? { changes: changes.subarray(0, length) }
    : { packed: pack(block, levelBytes, unitSize) };
}

function pack({ start, end, samples }: Block, levelBytes: Uint8Array, unitSize: number): Uint8Array {
  const packed = Buffer.allocUnsafe((end - start) * unitSize);
  for (let entry = 0, at = 0; entry < samples.length; entry++) {
    const until = ((entry + 1 < samples.length ? samples[entry + 1] : end) - start) * unitSize;
    while (at < until) for (let byte = 0; byte < unitSize; byte++) packed[at++] = levelBytes[8 * entry + byte];
  }
  return packed;
}

/** Every block carries its channels, so names that go without saying are left out. */
export function abbreviated(channels: readonly Channel[]): Channel[] {
  return channels.map(({ index, name }) => ({ index, name: name === `D${index}` ? '' : name }));
}

export function spelledOut(channels: readonly Channel[]): Channel[] {
  return channels.map(({ index, name }) => ({ index, name: name || `D${index}` }));
}

export function clockOf({ start, timeUs, clockRate, sampleRate }: SampleBlock): SampleClock {
  return { sample: start, timeUs, sampleRate: clockRate || sampleRate };
}

/** The block in a message; undefined for nonsense. */
export function readBlock(message: { subject: string; data: Uint8Array }): SampleBlock | undefined {
  const decode = (data: Uint8Array): SampleBlock => {
    const block = SampleBlock.decode(data);
    const { start, end, timeUs, sampleRate, channels } = block;
    const endUs = timeOf(clockOf(block), end);
    const isSound = end >= start && sampleRate > 0 && endUs >= timeUs && widthOf(channels) <= MAX_CHANNELS;
    return isSound && isPlausibleTime(timeUs) && isPlausibleTime(endUs) ? block : SampleBlock.create();
  };
  return decodeForeign('block of samples', { decode }, message);
}

/** The samples of a message; undefined if it holds none. */
export function decodeSamples({ start, end, channels, packed, changes }: SampleBlock): Block | undefined {
  if (start === end) return undefined;
  const unitSize = unitSizeOf(channels);
  const block =
    unitSize <= 8 && (packed ? unpack(packed, unitSize, start) : changes && readChanges(changes, unitSize, start));
  const isWhole =
    block &&
    block.samples[0] === start &&
    block.samples.at(-1)! < end &&
    (!packed || packed.length === (end - start) * unitSize);
  if (!isWhole) throw new TaplineError(`the block of samples ${start} to ${end} is malformed`);
  return { start, end, ...block };
}

/**
 * Which channels are ever high in a block and which ever low, as two words each, and how many changes it has at most.
 * It is far quicker than decoding the block.
 */
export function surveySamples({ channels, packed, changes }: SampleBlock): { masks: number[]; changes: number } {
  const [unitSize, bytes] = [unitSizeOf(channels), packed ?? changes ?? new Uint8Array()];
  const [high, low] = [new Uint8Array(8), new Uint8Array(8)];
  let count = 0;
  for (let at = 0; at < bytes.length; count++) {
    if (!packed) while (bytes[at++] >= 128);
    for (let byte = 0; byte < unitSize; byte++, at++) {
      high[byte] |= bytes[at];
      low[byte] |= ~bytes[at];
    }
  }
  const present = [0, 0];
  for (const { index } of channels) present[index >> 5] |= 1 << index;
  const masks = [high, low].flatMap(({ buffer }) =>
    Array.from(new Uint32Array(buffer), (word, half) => word & present[half]),
  );
  return { masks, changes: count };
}

type Entries = Pick<Block, 'samples' | 'levels'>;

function readChanges(bytes: Uint8Array, unitSize: number, sample: number): Entries | undefined {
  const most = Math.floor(bytes.length / (1 + unitSize));
  const [samples, levelBytes] = [new Float64Array(most), new Uint8Array(8 * most)];
  let [count, at] = [0, 0];
  for (; at < bytes.length; count++) {
    const previous = sample;
    for (let scale = 1, byte = 128; byte >= 128; scale *= 128) sample += ((byte = bytes[at++]) & 127) * scale;
    if (count > 0 && !(sample > previous)) return undefined;
    samples[count] = sample;
    for (let byte = 0; byte < unitSize; byte++) levelBytes[8 * count + byte] = bytes[at++];
  }
  return at === bytes.length
    ? { samples: samples.subarray(0, count), levels: new Uint32Array(levelBytes.buffer, 0, 2 * count) }
    : undefined;
}

function unpack(bytes: Uint8Array, unitSize: number, start: number): Entries {
  const most = Math.floor(bytes.length / unitSize);
  const [samples, levelBytes] = [new Float64Array(most), new Uint8Array(8 * most)];
  let count = 0;
  for (let index = 0, at = 0; index < most; index++, at += unitSize) {
    let differs = index === 0;
    for (let byte = 0; byte < unitSize && !differs; byte++) differs = bytes[at + byte] !== bytes[at + byte - unitSize];
    if (!differs) continue;
    for (let byte = 0; byte < unitSize; byte++) levelBytes[8 * count + byte] = bytes[at + byte];
    samples[count++] = start + index;
  }
  return { samples: samples.subarray(0, count), levels: new Uint32Array(levelBytes.buffer, 0, 2 * count) };
}
