import type { InputHTMLAttributes, ReactElement } from 'react';
import type { Channel } from '../../../lib/model/block.ts';
import { type ChannelField, choicesOf, type Field, type HiddenField } from '../../../lib/model/form.ts';
import { valueOf } from '../../../lib/model/form-values.ts';
import { formatQuantity, parseQuantity } from '../../../lib/model/units.ts';
import { Button, FileButton } from '../ui/Button.tsx';

export type ShownField = Exclude<Field, HiddenField>;

/** What only some forms can offer. */
export interface FormHelpers {
  channels?: readonly Channel[];
  /** The channel that each selector has, by its index. */
  chosenChannels?: Record<string, number>;
  onFile?(fieldId: string, file: File): void;
  onDetectBaud?(fieldId: string): void;
}

export interface ControlProps extends FormHelpers {
  field: ShownField;
  /** As it would be typed on the command line; undefined for the default. */
  text: string | undefined;
  attributes: Pick<
    InputHTMLAttributes<HTMLElement>,
    'id' | 'aria-invalid' | 'aria-describedby' | 'onBlur' | 'onKeyDown'
  >;
  /** `isFinal` is false while the user may still be typing. */
  onChange(text: string | undefined, isFinal: boolean): void;
}

/** A channel's name if that tells it from the others, since a name outlasts a change of wiring. */
export function channelText(channels: readonly Channel[], index: number): string {
  const name = channels.find((channel) => channel.index === index)?.name;
  return name && channels.filter((channel) => channel.name === name).length === 1 ? name : `#${index}`;
}

/** A wrong value is the validator's to report, so it shows as the default. */
export function lenientValue(field: Exclude<ShownField, ChannelField>, text: string | undefined): unknown {
  try {
    return valueOf(field, text);
  } catch {
    return valueOf(field, undefined);
  }
}

/** With an SI prefix, if that loses nothing. */
function quantityText(value: number | undefined, unit = ''): string {
  if (value === undefined) return '';
  const text = formatQuantity(value, unit, 12);
  return /^(s|Hz|V|A|W|Bd|Ω|F|m)$/.test(unit) && parseQuantity(text, unit) === value ? text : String(value);
}

export function Control(props: ControlProps): ReactElement {
  const { field, text, onChange, channels = [], chosenChannels = {}, onFile, onDetectBaud } = props;
  const attributes = { ...props.attributes, disabled: field.disabled };
  const typed = (shown: string, more?: InputHTMLAttributes<HTMLInputElement>): ReactElement => (
    <input
      {...attributes}
      type="text"
      spellCheck={false}
      autoComplete="off"
      value={text ?? shown}
      onChange={({ target }) => onChange(target.value, false)}
      {...more}
    />
  );
  switch (field.kind) {
    case 'text':
      return typed(field.default, field.isColor ? { type: 'color' } : {});
    case 'number':
      return (
        <>
          {typed(quantityText(field.default, field.unit), {
            placeholder: field.default === undefined ? 'not set' : undefined,
          })}
          {field.unit && !(text ?? quantityText(field.default, field.unit)).endsWith(field.unit) && (
            <span className="muted">{field.unit}</span>
          )}
        </>
      );
    case 'baud':
      return (
        <>
          {typed(String(field.default))}
          {onDetectBaud && <Button onClick={() => onDetectBaud(field.id)}>Detect…</Button>}
        </>
      );
    case 'checkbox':
      return (
        <input
          {...attributes}
          type="checkbox"
          checked={Boolean(lenientValue(field, text))}
          onChange={({ target }) => onChange(target.checked ? 'yes' : 'no', true)}
        />
      );
    case 'choice':
    case 'containers': {
      const choices = choicesOf(field);
      const textOf = (index: number): string =>
        choices.indexOf(choices[index]) === index ? choices[index] : `#${index}`;
      return (
        <select
          {...attributes}
          value={Number(lenientValue(field, text))}
          onChange={({ target }) => onChange(textOf(Number(target.value)), true)}
        >
          {choices.map((choice, index) => (
            <option key={index} value={index}>
              {choice}
            </option>
          ))}
        </select>
      );
    }
    case 'channel':
      return (
        <select
          {...attributes}
          value={chosenChannels[field.id] ?? ''}
          onChange={({ target }) => onChange(target.value ? channelText(channels, Number(target.value)) : 'none', true)}
        >
          <option value="" disabled={field.otherwise !== 'none'}>
            {field.otherwise === 'none' ? 'None' : 'Choose…'}
          </option>
          {channels.map(({ index, name }) => (
            <option key={index} value={index}>
              {name === String(index) ? name : `${name} (${index})`}
            </option>
          ))}
        </select>
      );
    case 'file':
      if (field.mode !== 'load' || !onFile)
        return typed('', { placeholder: field.mode === 'save' ? 'A name for the download' : undefined });
      return (
        <>
          {typed('', { readOnly: true, placeholder: field.filter })}
          <FileButton onFiles={([file]) => onFile(field.id, file)}>Choose</FileButton>
        </>
      );
  }
}
