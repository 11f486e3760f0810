import type { Values } from '../decode/decoder.ts';
import { listOf, TaplineError, UsageError } from '../model/errors.ts';
import type { ChannelField, Field, Form, Options } from '../model/form.ts';
import { optionOf, refuseUnknownOptions, valueOf } from '../model/form-values.ts';
import { gap, match, silence, threshold, trigger } from './alerts.ts';
import { fft } from './fft.ts';
import { formula } from './formula.ts';
import type { Rule, RuleType } from './rule.ts';

export const RULE_TYPES = new Map<string, RuleType>(
  Object.entries({ formula, fft, threshold, match, trigger, silence, gap }),
);

export interface RuleSetup {
  id: string;
  role: RuleType['role'];
  form: Form;
  values: Values;
  rule: Rule;
}

/** Checks a rule's options. A mistake is thrown with its id before it. */
export function configureRule({ id, name, options }: { id: string; name: string; options: Options }): RuleSetup {
  const type = RULE_TYPES.get(name);
  if (!type) throw new UsageError(`There is no rule "${name}". Choose from: ${listOf([...RULE_TYPES.keys()])}.`);
  try {
    const form = { pages: [type.fields] };
    refuseUnknownOptions(form, options);
    const fields = type.fields as Exclude<Field, ChannelField>[];
    const values = new Map(fields.map((field) => [field.id, valueOf(field, optionOf(options, field.id))]));
    return { id, role: type.role, form, values, rule: type.configure(Object.fromEntries(values)) };
  } catch (error) {
    if (error instanceof TaplineError) error.message = `${id}: ${error.message}`;
    throw error;
  }
}
