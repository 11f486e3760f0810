// Settings and links as plugins and fleet files write them, and as the settings service stores them.
import type { FormulaLink, Link, Setting } from '../../proto/generated/tapline/v1/settings.ts';
import type { LinkDeclaration, SettingDeclaration } from '../sdk/hardware.d.ts';
import { listOf, UsageError } from './errors.ts';
import { type Formula, parseFormula } from './formula.ts';
import { acceptValue } from './setting-values.ts';

const TYPES = ['float', 'int', 'bool', 'string', 'choice', 'array', 'file'];
const NAME = /^\w([\w .-]{0,62}[\w-])?$/;
export const RANGE_PARTS = ['min', 'max', 'center', 'span', 'step', 'num'] as const;

export function declareSetting(path: string, declaration: SettingDeclaration): Setting {
  const { type, description = '', unit = '', si = false, min, max, step, choices = [], logged = false } = declaration;
  if (!path.split('/').every((part) => NAME.test(part)))
    throw new UsageError(`"${path}" cannot name a setting: use up to 64 letters, digits, spaces, _, . and -.`);
  if (!TYPES.includes(type)) throw new UsageError(`${path} needs a type. Choose from: ${listOf(TYPES)}.`);
  if (type === 'choice' && choices.length === 0) throw new UsageError(`${path} is a choice, so it needs choices.`);
  if (logged && type !== 'int' && type !== 'float')
    throw new UsageError(`${path} is no number, so it cannot be logged.`);
  const setting: Setting = {
    ...{ path, type, description, unit, si, min, max, step, choices: choices.map(String), logged },
    ...{
      readOnly: declaration.read_only ?? false,
      protected: declaration.protected ?? false,
      restored: false,
      fromFleet: false,
    },
    ...{ value: undefined, declared: undefined, pending: undefined, problem: '', revision: 0, timeUs: 0, origin: '' },
  };
  const zero = Math.min(Math.max(0, min ?? 0), max ?? Infinity);
  const initial = { float: zero, int: zero, bool: false, string: '', file: '', choice: choices[0], array: [] }[type];
  return { ...setting, value: acceptValue(setting, declaration.value ?? initial) };
}

/** A link, and any settings that it brings along. */
export function declareLink(declaration: LinkDeclaration): { link: Link; settings: Setting[] } {
  if ('range' in declaration) {
    const { range, min = 0, max = 1, num = 11, unit } = declaration;
    const values = { min, max, center: (min + max) / 2, span: max - min, step: (max - min) / (num - 1), num };
    const settings = RANGE_PARTS.map((part) =>
      declareSetting(`${range}_${part}`, {
        value: values[part],
        ...(part === 'num' ? { type: 'int', min: 0 } : { type: 'float', unit }),
      }),
    );
    return { link: { range }, settings };
  }
  const { target } = declaration;
  if ('scale' in declaration && !(declaration.scale !== 0 && declaration.source))
    throw new UsageError(`The link to ${target} needs a source, and a scale other than 0.`);
  if (!('scale' in declaration) && !(declaration.formula && declaration.inputs))
    throw new UsageError('A link needs a target with a source and a scale, or with a formula and inputs; or a range.');
  const formula: FormulaLink =
    'scale' in declaration
      ? {
          target,
          formula: `source * ${declaration.scale}`,
          inputs: { source: declaration.source },
          reverse: { source: `value / ${declaration.scale}` },
        }
      : { target, formula: declaration.formula, inputs: declaration.inputs, reverse: declaration.reverse ?? {} };
  parseLink(formula);
  return { link: { formula }, settings: [] };
}

export function parseLink({ target, formula, inputs, reverse }: FormulaLink): {
  forward: Formula;
  reverse: [input: string, Formula][];
} {
  const names = Object.keys(inputs);
  const stranger = Object.keys(reverse).find((name) => !names.includes(name));
  if (stranger)
    throw new UsageError(`The reverse of ${target} sets "${stranger}", which is none of its inputs: ${listOf(names)}.`);
  if (names.includes('value'))
    throw new UsageError(`The link to ${target} names an input "value", which stands for its target. Rename it.`);
  return {
    forward: parseFormula(formula, names),
    reverse: Object.entries(reverse).map(([name, text]) => [name, parseFormula(text, [...names, 'value'])]),
  };
}

export function pathsOf({ formula, range }: Link): string[] {
  return formula ? [formula.target, ...Object.values(formula.inputs)] : RANGE_PARTS.map((part) => `${range}_${part}`);
}

/** The same link, between the settings of those names under a prefix. */
export function linkUnder(prefix: string, { formula, range }: Link): Link {
  if (!formula) return { formula, range: `${prefix}/${range}` };
  const inputs = Object.fromEntries(Object.entries(formula.inputs).map(([name, path]) => [name, `${prefix}/${path}`]));
  return { formula: { ...formula, target: `${prefix}/${formula.target}`, inputs }, range };
}
