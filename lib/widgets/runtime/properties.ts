// A widget's properties: their defaults, their form, and what an edit does to them.
import { messageOf, UsageError } from '../../model/errors.ts';
import type { Field, Form, FormNode, NumberField } from '../../model/form.ts';
import { valueOf } from '../../model/form-values.ts';
import type { Properties, Property, Widget } from '../../sdk/widget.d.ts';

type Valued = Exclude<Property, { type: 'label' }>;

/** Texts as typed, by property, or the id of a button. */
export type Edit = { typed: Record<string, string> } | { button: string };

export interface Edited {
  /** As they were, if there is a problem. */
  values: Properties;
  form: Form;
  problem?: string;
}

const allOf = (widget: Widget): Property[] => widget.properties.flatMap(({ properties }) => properties);
const valuedOf = (widget: Widget): Valued[] => allOf(widget).filter((property) => property.type !== 'label');

function fits(property: Valued, value: unknown): boolean {
  if (property.type === 'select') return property.choices.includes(value as string);
  if (property.type === 'number')
    return typeof value === 'number' && value >= (property.min ?? -Infinity) && value <= (property.max ?? Infinity);
  return typeof value === typeof property.default;
}

/** What an older save lacks, or has in a form that no longer fits, gets its default. What only it knows is kept. */
export function withDefaults(widget: Widget, saved: Properties): Properties {
  const own = valuedOf(widget).map((property) => [
    property.id,
    fits(property, saved[property.id]) ? saved[property.id] : property.default,
  ]);
  return { ...saved, ...Object.fromEntries(own) };
}

function fieldOf(property: Valued, values: Properties): Exclude<Field, { kind: 'channel' }> {
  const { id, caption } = property;
  const [named, value] = [{ id, caption, disabled: property.isEnabled?.(values) === false }, values[id]];
  switch (property.type) {
    case 'select':
      return { ...named, kind: 'choice', choices: property.choices, default: property.choices.indexOf(String(value)) };
    case 'number': {
      const { min = -Infinity, max = Infinity, integer, unit } = property;
      return { ...named, kind: 'number', min, max, integer, unit, default: Number(value) } satisfies NumberField;
    }
    case 'checkbox':
      return { ...named, kind: 'checkbox', default: Boolean(value) };
    default:
      return { ...named, kind: 'text', default: String(value), isColor: property.type === 'color' };
  }
}

function formOf(widget: Widget, values: Properties): Form {
  const nodeOf = (property: Property): FormNode =>
    property.type === 'label'
      ? {
          kind: 'label',
          text: property.caption,
          buttons: property.buttons.map(({ caption }, index) => ({ id: `${property.id}.${index}`, caption })),
        }
      : fieldOf(property, values);
  return {
    pages: [
      widget.properties.map(({ name, properties }) => ({
        kind: 'tab',
        caption: name,
        expanded: true,
        children: properties.map(nodeOf),
      })),
    ],
  };
}

function apply(widget: Widget, old: Properties, edit: Edit): Properties {
  const values = { ...old };
  for (const property of allOf(widget)) {
    if (property.type === 'label') {
      const clicked = property.buttons.find(
        (_, index) => 'button' in edit && edit.button === `${property.id}.${index}`,
      );
      Object.assign(values, clicked?.onClick(values, withDefaults(widget, {})));
    } else if ('typed' in edit && Object.hasOwn(edit.typed, property.id)) {
      const parsed = valueOf(fieldOf(property, values), edit.typed[property.id])!;
      values[property.id] = property.type === 'select' ? property.choices[Number(parsed)] : parsed;
      if (values[property.id] !== old[property.id]) Object.assign(values, property.onChange?.(values));
    }
  }
  for (const property of allOf(widget)) {
    const problem = property.isEnabled?.(values) !== false && property.validate?.(values);
    if (problem) throw new UsageError(problem);
  }
  return withDefaults(widget, values);
}

export function editProperties(widget: Widget, saved: Properties, edit: Edit): Edited {
  const old = withDefaults(widget, saved);
  try {
    const values = apply(widget, old, edit);
    return { values, form: formOf(widget, values) };
  } catch (error) {
    return { values: old, form: formOf(widget, old), problem: messageOf(error) };
  }
}
