import { splitEscaped } from '../model/decoder-spec.ts';
import { listOf, UsageError } from '../model/errors.ts';
import type { Options } from '../model/form.ts';
import { parseNumber, parseYesOrNo } from '../model/form-values.ts';
import { type Emit, type FieldValue, type Item, type Packet, pointOf, type Vac } from '../model/records.ts';
import { parseQuantity } from '../model/units.ts';
import type { KernelOutput } from '../sdk/manifest.ts';

const PREFIX = 'plot.';
/** Well above the ids that scripts and kernels give their own VACs. */
const FIRST_VAC = 1000;
const KEYS = ['start', 'length', 'order', 'signed', 'scale', 'offset', 'unit', 'after', 'color'];
const NUMBER_IN_TEXT = /0x[\da-f]+|[-+]?(?:\d+(?:\.\d+)?|\.\d+)(?:e[-+]?\d+)?/i;

/** A VAC made from a field of a decoder's items or packets. The syntax is in docs/plots.md. */
export interface Plot extends Vac {
  type: string;
  field: string;
  /** Fields that must have these values. */
  filters: [name: string, value: string][];
  start?: number;
  length?: number;
  /** `dbc` is big-endian, with the start bit numbered as a CAN database does. */
  order: 'little' | 'big' | 'dbc';
  isSigned: boolean;
  scale: number;
  offset: number;
  after: string;
}

export function isPlotOption(id: string): boolean {
  return id.startsWith(PREFIX);
}

/** Separates the `plot.TITLE` options from the decoder's own. */
export function splitPlots(options: Options): { plots: Plot[]; own: Options } {
  const entries = Object.entries(options);
  // Sorted, since stored options have no order and a plot must keep its id.
  const plots = entries.filter(([key]) => isPlotOption(key)).sort(([a], [b]) => (a < b ? -1 : 1));
  return {
    plots: plots.map(([key, text], index) => parsePlot(key, text, FIRST_VAC + index)),
    own: Object.fromEntries(entries.filter(([key]) => !isPlotOption(key))),
  };
}

function parsePlot(key: string, text: string, vac: number): Plot {
  const [source, ...parts] = splitEscaped(text, ',');
  const [, type, field] = /^(.+)\.([^.]+)$/.exec(source.trim()) ?? [];
  if (!type || key === PREFIX)
    throw new UsageError(`write a plot as plot.TITLE=TYPE.FIELD, such as plot.Level=data.value.`);
  const pairs = parts.map((part): [string, string] => {
    const [, name, value = 'yes'] = /^([^=]*)(?:=(.*))?$/s.exec(part)!;
    return [name.trim(), value];
  });
  const given = new Map(pairs);
  const number = (name: string, min = -Infinity, max = Infinity): number | undefined =>
    given.has(name)
      ? parseNumber({ id: `${name} in ${key}`, min, max, integer: min >= 0 }, given.get(name)!)
      : undefined;
  const order = given.get('order') ?? 'little';
  if (order !== 'little' && order !== 'big' && order !== 'dbc')
    throw new UsageError(`order in ${key} must be little, big or dbc.`);
  return {
    vac,
    title: key.slice(PREFIX.length),
    unit: given.get('unit') ?? '',
    color: given.get('color'),
    type,
    field,
    filters: pairs.filter(([name]) => !KEYS.includes(name)),
    start: number('start', 0, 32_767),
    length: number('length', 1, 64),
    order,
    isSigned: parseYesOrNo(`signed in ${key}`, given.get('signed') ?? 'no'),
    scale: number('scale') ?? 1,
    offset: number('offset') ?? 0,
    after: given.get('after') ?? '',
  };
}

/** A kernel declares its outputs, so a misspelt name need not end in an empty plot. */
export function checkPlots(plots: readonly Plot[], outputs: readonly KernelOutput[]): void {
  const spans = outputs.filter((output) => output.kind !== 'point').filter(({ fields }) => fields);
  for (const { title, type, field, filters } of plots) {
    const names = spans.find((output) => output.type === type)?.fields?.map(({ name }) => name);
    if (!names)
      throw new UsageError(
        `plot.${title} reads "${type}". Choose from: ${listOf(spans.map((output) => output.type))}.`,
      );
    const unknown = [field, ...filters.map(([name]) => name)].find((name) => !names.includes(name));
    if (unknown !== undefined) {
      throw new UsageError(
        `plot.${title}: "${unknown}" is neither a field of ${type} (${listOf(names)}) nor one of ${listOf(KEYS)}.`,
      );
    }
  }
}

/** Passes records on, each followed by the points that it gives. A record with an error gives none. */
export function withPlots(plots: readonly Plot[], emit: Emit): Emit {
  if (plots.length === 0) return emit;
  return (record) => {
    emit(record);
    if ((record.kind !== 'item' && record.kind !== 'packet') || record.status === 'error') return;
    for (const plot of plots) {
      const raw =
        plot.type === record.type && passes(plot, record) ? rawValue(plot, record.fields?.[plot.field]) : undefined;
      // Fifteen digits drop the noise of binary fractions: 3 × 0.1 is 0.3.
      const value =
        raw === undefined ? NaN : Number((raw * plot.scale + plot.offset).toPrecision(plot.scale === 1 ? 17 : 15));
      if (Number.isFinite(value)) emit(pointOf(record.decoder, plot, record.start, value));
    }
  };
}

function passes({ filters }: Plot, { fields = {} }: Item | Packet): boolean {
  return filters.every(([name, wanted]) => {
    const value = fields[name];
    if (typeof value === 'number') return value === parseQuantity(wanted);
    if (typeof value === 'boolean') return value === /^(yes|true|1)$/i.test(wanted);
    // A list passes if it begins with the given numbers, such as a command and its address.
    if (typeof value === 'object')
      return wanted
        .trim()
        .split(/\s+/)
        .every((part, index) => value[index] === parseQuantity(part));
    return value?.toLowerCase() === wanted.toLowerCase();
  });
}

function rawValue(plot: Plot, value: FieldValue | undefined): number | undefined {
  if (value === undefined) return undefined;
  if (typeof value === 'object') return bitsOfBytes(plot, value.map(Number));
  const takesBits = plot.start !== undefined || plot.length !== undefined || plot.isSigned;
  if (typeof value === 'string' && !(takesBits && /^0x[\da-f]+$/.test(value))) {
    const at = value.indexOf(plot.after);
    return at < 0 ? undefined : Number(NUMBER_IN_TEXT.exec(value.slice(at + plot.after.length))?.[0]);
  }
  if (!takesBits || !Number.isInteger(Number(value))) return Number(value);
  return truncated(plot, BigInt(value) >> BigInt(plot.start ?? 0), plot.length ?? 8);
}

function bitsOfBytes(plot: Plot, bytes: number[]): number | undefined {
  const { order, start = order === 'dbc' ? 7 : 0, length = 8 } = plot;
  // Big-endian bits are counted from the top of the first byte, little-endian ones from its bottom.
  const first = order === 'dbc' ? start ^ 7 : start;
  if (first + length > 8 * bytes.length) return undefined;
  let value = 0n;
  for (let step = 0; step < length; step++) {
    const bit = order === 'little' ? first + length - 1 - step : (first + step) ^ 7;
    value = (value << 1n) | BigInt((bytes[bit >> 3] >> (bit & 7)) & 1);
  }
  return truncated(plot, value, length);
}

function truncated({ isSigned }: Plot, value: bigint, length: number): number {
  return Number(isSigned ? BigInt.asIntN(length, value) : BigInt.asUintN(length, value));
}
