import { listOf, UsageError } from './errors.ts';
import type {
  ChannelField,
  ChoiceField,
  ContainersField,
  Field,
  Form,
  FormValue,
  NumberField,
  Options,
} from './form.ts';
import { choicesOf, fieldsOf } from './form.ts';
import { parseQuantity } from './units.ts';

export const AUTO_BAUD = 'auto';

export function optionOf(options: Options, id: string): string | undefined {
  return Object.hasOwn(options, id) ? options[id] : undefined;
}

/** The value of a field for what the user typed, or its default. Channels are for `chooseChannels`. */
export function valueOf(field: Exclude<Field, ChannelField>, text: string | undefined): FormValue {
  if (field.kind === 'file') return text ? field.id : '';
  if (text === undefined || field.kind === 'hidden') return field.default;
  switch (field.kind) {
    case 'text':
      return text;
    case 'checkbox':
      return parseYesOrNo(field.id, text);
    case 'choice':
    case 'containers':
      return parseChoice(field, text);
    case 'number':
      return parseNumber(field, text);
    case 'baud': {
      if (text.trim().toLowerCase() === AUTO_BAUD) return AUTO_BAUD;
      const rate = parseQuantity(text, 'Bd');
      if (rate !== undefined && rate > 0) return rate;
      throw new UsageError(`${field.id} cannot be "${text}": give a bit rate above 0, such as 9600, or auto.`);
    }
  }
}

export function parseYesOrNo(name: string, text: string): boolean {
  if (/^(yes|true|on|1)$/i.test(text.trim())) return true;
  if (/^(no|false|off|0)$/i.test(text.trim())) return false;
  throw new UsageError(`${name} cannot be "${text}": give yes or no.`);
}

export function parseNumber(field: Pick<NumberField, 'id' | 'min' | 'max' | 'unit' | 'integer'>, text: string): number {
  const { id, min, max, unit, integer } = field;
  const value = parseQuantity(text, unit);
  if (value !== undefined && value >= min && value <= max && (!integer || Number.isInteger(value))) return value;
  const range = Number.isFinite(min)
    ? ` from ${min} ${max < Infinity ? `to ${max}` : 'up'}${unit ? ` ${unit}` : ''}`
    : '';
  throw new UsageError(`${id} cannot be "${text}": give a ${integer ? 'whole ' : ''}number${range}.`);
}

/** An entry's text wins over its position, as a channel's name does; `#3` always means the position. */
function parseChoice(field: ChoiceField | ContainersField, text: string): number {
  const choices = choicesOf(field);
  const wanted = text.trim().toLowerCase();
  const isWanted = (choice: string): boolean =>
    choice.trim().toLowerCase() === wanted || (/^\d+\.\d+$/.test(wanted) && Number(choice) === Number(wanted));
  const byText = choices.includes(text) ? choices.indexOf(text) : choices.findIndex(isWanted);
  if (byText >= 0) return byText;
  const byIndex = field.kind === 'containers' || field.byIndex;
  const index = /^#?\d+$/.test(wanted) ? Number(wanted.replace('#', '')) : Infinity;
  if (byIndex && index < choices.length) return index;
  const orIndex = byIndex ? `, or an index from 0 to ${choices.length - 1}` : '';
  throw new UsageError(`${field.id} cannot be "${text}": choose from ${listOf(choices)}${orIndex}.`);
}

export function refuseUnknownOptions(form: Form, options: Options): void {
  const ids = fieldsOf(form).flatMap((field) => (field.kind === 'hidden' ? [] : [field.id]));
  const unknown = Object.keys(options).find((id) => !ids.includes(id));
  if (unknown !== undefined) throw new UsageError(`there is no option "${unknown}". Choose from: ${listOf(ids, 40)}.`);
}
