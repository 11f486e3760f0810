import { decodeText } from '../../capture/text/encoding.ts';
import { messageOf, TaplineError } from '../../model/errors.ts';
import type { Field } from '../../model/form.ts';
import type { KernelManifest, KernelOutput } from '../../sdk/manifest.ts';

const MAX_KERNEL_CHANNELS = 32;
const FIELD_TYPES = ['number', 'flag', 'choice', 'list', 'text', 'integer', 'hex'];

function expect(condition: unknown, problem: string): asserts condition {
  if (!condition) throw new Error(problem);
}

const isText = (value: unknown): value is string => typeof value === 'string';
const isTextList = (value: unknown): value is string[] =>
  Array.isArray(value) && value.length > 0 && value.every(isText);

/** Reads a kernel's manifest, which may be a user's. */
export function parseManifest(name: string, bytes: Uint8Array): KernelManifest {
  try {
    const manifest = JSON.parse(decodeText(bytes)) as KernelManifest;
    expect(manifest?.version === 1, '"version" must be 1');
    expect(Array.isArray(manifest.form) && Array.isArray(manifest.outputs), '"form" and "outputs" must be lists');
    manifest.form.forEach(checkField);
    manifest.outputs.forEach(checkOutput);
    const channels = manifest.form.filter(({ kind }) => kind === 'channel').length;
    expect(channels >= 1 && channels <= MAX_KERNEL_CHANNELS, `"form" needs 1 to ${MAX_KERNEL_CHANNELS} channels`);
    expect(manifest.needsOneOf === undefined || isTextList(manifest.needsOneOf), '"needsOneOf" must list channel ids');
    return manifest;
  } catch (error) {
    throw new TaplineError(`${name} is not a valid manifest: ${messageOf(error)}. See docs/kernels.md.`);
  }
}

function checkField(field: Field, index: number): void {
  expect(isText(field?.id), `form[${index}] needs an "id"`);
  const { id, kind } = field;
  expect(kind === 'hidden' || isText(field.caption), `${id} needs a "caption"`);
  if (kind === 'number') expect(field.min <= field.max, `${id} needs "min" and "max"`);
  else if (kind === 'choice')
    expect(isTextList(field.choices) && field.choices[field.default], `${id} needs "choices" and a "default" index`);
  else if (kind === 'baud') expect(field.default > 0, `${id} needs a "default" rate`);
  else expect(['channel', 'checkbox', 'hidden'].includes(kind), `${id} has a "kind" that kernels cannot use`);
}

function checkOutput(output: KernelOutput, index: number): void {
  const where = `outputs[${index}]`;
  if (output?.kind === 'point')
    return expect(isText(output.title) && isText(output.unit), `${where} needs "title" and "unit"`);
  expect(output?.kind === 'item' || output?.kind === 'packet', `${where} must be an item, a packet or a point`);
  expect(isText(output.type) && isTextList(output.text), `${where} needs "type" and a list in "text"`);
  for (const field of output.fields ?? []) {
    expect(
      isText(field?.name) && FIELD_TYPES.includes(field.type),
      `a field of ${where} needs a "name" and a known "type"`,
    );
    expect(field.type !== 'choice' || isTextList(field.choices), `${field.name} needs "choices"`);
  }
}
