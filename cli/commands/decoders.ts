import { describeDecoder } from '../../lib/decode/describe.ts';
import { manifestOf } from '../../lib/decode/kernel/kernel.ts';
import { builtInNames, isKernel, loadModule } from '../../lib/decode/module.ts';
import { numberedChannels } from '../../lib/model/block.ts';
import { parseDecoderSpecs } from '../../lib/model/decoder-spec.ts';
import { choicesOf, type Field, fieldsOf, type Form } from '../../lib/model/form.ts';
import { RULE_TYPES } from '../../lib/rules/configure.ts';
import { drawForm, FORM_KINDS } from '../../lib/script/forms.ts';
import { sampleRateOf } from '../capture-flags.ts';
import type { Command } from '../command.ts';
import { printable, printLine, printTable } from '../output/terminal.ts';

export const command: Command = {
  operands: ['[DECODER]'],
  flags: {
    form: { value: 'FORM', help: `Which of a script's forms to show: ${FORM_KINDS.join(', ')}` },
    format: { value: 'text|json', help: 'How to print it (text)' },
    channels: { value: 'N', help: 'The channels to draw a form for (32)' },
    'sample-rate': { value: 'HZ', help: 'The sample rate to draw it for (24M)' },
  },
  examples: ['uart', './my-sensor.js'],

  run(given) {
    const isJson = given.choice('format', ['text', 'json']) === 'json';
    if (given.operands.length === 0) {
      const rows = [...builtInNames(), ...RULE_TYPES.keys()].map((name) => ({ name, ...describeDecoder(name) }));
      return isJson
        ? printLine(JSON.stringify(rows))
        : printTable(rows.map(({ name, kind, description }) => [name, kind, description]));
    }
    const [{ name, options }] = parseDecoderSpecs(given.operands);
    const rule = RULE_TYPES.get(name);
    const module = rule ? undefined : loadModule(name);
    const format = {
      sampleRate: sampleRateOf(given) ?? 24e6,
      channels: numberedChannels(given.integer('channels', 1, 64) ?? 32),
    };
    const manifest = module && isKernel(module) ? manifestOf(module) : undefined;
    const drawn = rule?.fields ?? manifest?.form;
    const form: Form = drawn
      ? { pages: [drawn] }
      : drawForm(module!, [given.choice('form', FORM_KINDS)], options, format).form;
    const about = describeDecoder(name);
    if (isJson) return printLine(JSON.stringify({ name, ...about, form, outputs: manifest?.outputs }));

    printLine(`${printable([about.title, about.description].filter(Boolean).join(': '))}\n`);
    const fields = fieldsOf(form).filter((field) => field.kind !== 'hidden');
    printTable([
      ['Option', 'Meaning', 'Default', 'Values'],
      ...fields.map((field) => [field.id, field.caption, ...defaultAndValues(field)]),
    ]);
    if (!manifest) return;
    printLine('');
    printTable([
      ['Gives', 'Type', 'Fields'],
      ...manifest.outputs.map((output) =>
        output.kind === 'point'
          ? ['VAC', output.title, '']
          : [output.kind, output.type, (output.fields ?? []).map((field) => field.name).join(', ')],
      ),
    ]);
  },
};

function defaultAndValues(field: Exclude<Field, { kind: 'hidden' }>): [string, string] {
  switch (field.kind) {
    case 'channel':
      return ['', field.otherwise === 'none' ? 'a channel, or none' : 'a channel'];
    case 'choice':
    case 'containers':
      return [choicesOf(field)[field.default] ?? '', choicesOf(field).join(' | ')];
    case 'checkbox':
      return [field.default ? 'yes' : 'no', 'yes | no'];
    case 'number':
      return [
        String(field.default ?? ''),
        Number.isFinite(field.max) ? `${field.min} to ${field.max} ${field.unit ?? ''}` : 'a number',
      ];
    case 'baud':
      return [String(field.default), 'a rate, or auto'];
    case 'text':
      return [field.default, 'text'];
    case 'file':
      return ['', { load: 'a file to read', save: 'a file to write', directory: 'a folder' }[field.mode]];
  }
}
