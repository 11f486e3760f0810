import { TaplineError } from '../../model/errors.ts';
import {
  type Emit,
  type Fields,
  type FieldValue,
  type Item,
  type Packet,
  pointOf,
  type Status,
  type Vac,
} from '../../model/records.ts';
import type { KernelOutput, OutputField, SpanOutput } from '../../sdk/manifest.ts';
import type { Shortcut } from '../decoder.ts';
import { compileLabel } from './labels.ts';

// A record is: its length, its output, then a sample and a value, or start, end, channel, status and the fields.
const OUTPUT = 1;
const START = 2;
const END = 3;
const CHANNEL = 4;
const STATUS = 5;
const FIELDS = 6;
const STATUSES: (Status | undefined)[] = [undefined, 'error', 'warning', 'success'];

/** The cache is emptied when it is half full, so that probing stays short. */
const CACHE_SLOTS = 16_384;
const CACHED_NUMBERS = 8;

/** What a record says, apart from where. A bus says the same few things again and again. */
interface Meaning {
  output: number;
  /** The bits of its numbers. */
  words: number[];
  text: string[];
  fields: Fields | undefined;
  status: Status | undefined;
}

/** Turns the numbers that a kernel hands over into records. */
export class OutputReader {
  private readonly vacs: Vac[] = [];
  private readonly labels: ((fields: Fields) => string)[][] = [];
  private readonly cache = new Array<Meaning | undefined>(CACHE_SLOTS);
  private cached = 0;

  constructor(
    private readonly decoder: string,
    private readonly outputs: readonly KernelOutput[],
    /** The capture's channel for each of the kernel's. */
    private readonly channels: readonly (number | undefined)[],
    private readonly emit: Emit,
  ) {
    let vac = 0;
    for (const [index, output] of outputs.entries()) {
      if (output.kind === 'point') this.vacs[index] = { ...output, vac: vac++ };
      else this.labels[index] = output.text.map(compileLabel);
    }
  }

  read(numbers: Float64Array, shortcut?: Shortcut): void {
    const words = new Int32Array(numbers.buffer, numbers.byteOffset, 2 * numbers.length);
    for (let at = 0; (at = shortcut?.takeKnown(numbers, at) ?? at) < numbers.length; at += numbers[at]) {
      const length = numbers[at];
      const output = this.outputs[numbers[at + OUTPUT]];
      const start = numbers[at + START];
      if (
        !output ||
        !(output.kind === 'point' ? length === 4 : length >= FIELDS) ||
        !Number.isInteger(length) ||
        at + length > numbers.length
      ) {
        throw malformed('a length or an output that does not exist');
      }
      if (!Number.isSafeInteger(start) || start < 0) throw malformed(`the position ${start}`);
      if (output.kind !== 'point') this.emitSpan(output, this.meaningAt(output, numbers, words, at), numbers, at);
      else if (Number.isFinite(numbers[at + 3]))
        this.emit(pointOf(this.decoder, this.vacs[numbers[at + OUTPUT]], start, numbers[at + 3]));
    }
  }

  private emitSpan(
    { kind, type }: SpanOutput,
    { text, fields, status }: Meaning,
    numbers: Float64Array,
    at: number,
  ): void {
    const start = numbers[at + START];
    const end = numbers[at + END];
    const channel = this.channels[numbers[at + CHANNEL]];
    if (channel === undefined) throw malformed('a channel that is not connected');
    if (!Number.isSafeInteger(end) || end < start) throw malformed(`the range ${start} to ${end}`);
    const record: Item | Packet = { kind, decoder: this.decoder, type, channel, start, end, text };
    if (fields) record.fields = fields;
    if (status) record.status = status;
    this.emit(record);
  }

  private meaningAt(output: SpanOutput, numbers: Float64Array, words: Int32Array, at: number): Meaning {
    const from = at + STATUS;
    const to = at + numbers[at];
    const index = numbers[at + OUTPUT];
    if (to - from > CACHED_NUMBERS) return this.interpret(output, index, numbers, from, to);
    let hash = index;
    for (let word = 2 * from; word < 2 * to; word++) hash = Math.imul(hash ^ words[word] ^ (hash >>> 15), 0x9e3779b1);
    let slot = (hash >>> 16) % CACHE_SLOTS;
    for (let cached; (cached = this.cache[slot]); slot = (slot + 1) % CACHE_SLOTS) {
      let isSame = cached.output === index && cached.words.length === 2 * (to - from);
      for (let word = 2 * from; isSame && word < 2 * to; word++) isSame = cached.words[word - 2 * from] === words[word];
      if (isSame) return cached;
    }
    const meaning = this.interpret(output, index, numbers, from, to);
    for (let word = 2 * from; word < 2 * to; word++) meaning.words.push(words[word]);
    if (++this.cached % (CACHE_SLOTS / 2) === 0) this.cache.fill(undefined);
    else this.cache[slot] = meaning;
    return meaning;
  }

  /** The number at `from` is the status. */
  private interpret(
    { fields: layout = [] }: SpanOutput,
    output: number,
    numbers: Float64Array,
    from: number,
    to: number,
  ): Meaning {
    const fields: Record<string, FieldValue> = {};
    let at = from + 1;
    for (const field of layout) {
      const isSingle = field.type === 'number' || field.type === 'flag' || field.type === 'choice';
      const first = numbers[at++];
      const count = isSingle ? 0 : first;
      if (!Number.isInteger(count) || count < 0 || at + count > to)
        throw malformed(`too few numbers for ${field.name}`);
      const value = isSingle ? single(field, first) : several(field, numbers, at, count);
      if (value !== undefined) fields[field.name] = value;
      at += count;
    }
    const text = this.labels[output].map((label) => label(fields));
    return { output, words: [], text, fields: layout.length > 0 ? fields : undefined, status: STATUSES[numbers[from]] };
  }
}

function single(field: OutputField, value: number): FieldValue | undefined {
  if (!Number.isFinite(value)) return undefined;
  return field.type === 'choice' ? field.choices[value] : field.type === 'flag' ? value !== 0 : value;
}

function several({ type }: OutputField, numbers: Float64Array, at: number, count: number): FieldValue | undefined {
  const list: number[] = [];
  for (let index = 0; index < count; index++) list.push(Number.isFinite(numbers[at + index]) ? numbers[at + index] : 0);
  if (type === 'list') return list;
  if (type === 'text') return list.map((code) => String.fromCharCode(code)).join('');
  if (count === 0) return undefined;
  const value = list.reduce((sum, limb) => sum * 2 ** 32 + (limb >>> 0), 0);
  if (type === 'integer' && Number.isSafeInteger(value)) return value;
  const digits = list.map((limb) => (limb >>> 0).toString(16).padStart(8, '0')).join('');
  return `0x${type === 'hex' ? digits : digits.replace(/^0+/, '')}`;
}

function malformed(what: string): TaplineError {
  return new TaplineError(`it emitted a record with ${what}. See docs/kernels.md.`);
}
