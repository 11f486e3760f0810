// A decoder's options, seen as the settings `dec/DEVICE/DECODER/NAME`.
import type { Setup as DecoderSetup } from '../../lib/decode/configure.ts';
import { isPlotOption } from '../../lib/decode/plots.ts';
import { choicesOf, type Field, fieldsOf, type FormValue, type Options } from '../../lib/model/form.ts';
import { AUTO_BAUD } from '../../lib/model/form-values.ts';
import { Setting } from '../../proto/generated/tapline/v1/settings.ts';

const NO_CHANNEL = 'none';

type Setup = Pick<DecoderSetup, 'id' | 'form' | 'values' | 'format'>;

export function decoderPath(device: string, decoder: string): string {
  return `dec/${device}/${decoder}`;
}

export function settingsOf(device: string, setup: Setup, options: Options): Setting[] {
  const prefix = decoderPath(device, setup.id);
  const fields = fieldsOf(setup.form).flatMap((field) =>
    field.kind === 'hidden'
      ? []
      : {
          path: `${prefix}/${field.id}`,
          description: field.caption,
          ...shapeOf(field, setup.values.get(field.id), setup, options),
        },
  );
  const plots = Object.keys(options)
    .filter(isPlotOption)
    .map((id) => ({ path: `${prefix}/${id}`, type: 'string', value: options[id], description: 'A plotted field' }));
  return [...fields, ...plots].map((setting) => Setting.create(setting));
}

function shapeOf(
  field: Exclude<Field, { kind: 'hidden' }>,
  value: FormValue,
  { format }: Setup,
  options: Options,
): Partial<Setting> {
  const finite = (limit: number): number | undefined => (Number.isFinite(limit) ? limit : undefined);
  switch (field.kind) {
    case 'channel': {
      const choices = [...format.channels.map(({ name }) => name), ...(field.otherwise === 'none' ? [NO_CHANNEL] : [])];
      return {
        type: 'choice',
        choices,
        value: format.channels.find(({ index }) => index === value)?.name ?? NO_CHANNEL,
      };
    }
    case 'choice':
    case 'containers':
      return { type: 'choice', choices: choicesOf(field), value: choicesOf(field)[Number(value)] ?? '' };
    case 'checkbox':
      return { type: 'bool', value: Boolean(value) };
    case 'number':
      return {
        type: field.integer ? 'int' : 'float',
        value: value ?? null,
        unit: field.unit,
        min: finite(field.min),
        max: finite(field.max),
      };
    case 'baud':
      return { type: 'float', value, unit: 'Bd', choices: [AUTO_BAUD] };
    case 'text':
      return { type: 'string', value };
    case 'file':
      // A file to load travels with the module, so only `acquire` can change it.
      return { type: 'file', value: options[field.id] ?? '', readOnly: field.mode === 'load' };
  }
}
