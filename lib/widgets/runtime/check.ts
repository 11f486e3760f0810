import { TaplineError } from '../../model/errors.ts';
import type { Widget } from '../../sdk/widget.d.ts';

const isText = (value: unknown): boolean => typeof value === 'string';
const isSwitch = (value: unknown): boolean => typeof value === 'boolean';
const isWhole = (value: unknown, min: number, max: number): boolean =>
  Number.isInteger(value) && (value as number) >= min && (value as number) <= max;
const PROPERTY_TYPES: Record<string, string> = {
  select: 'string',
  number: 'number',
  checkbox: 'boolean',
  text: 'string',
  color: 'string',
  label: 'undefined',
};

/** Says which part of a widget's declaration is missing or wrong. */
export function checkWidget(exported: unknown): Widget {
  const widget = exported as Widget;
  const need = (isRight: boolean, what: string): void => {
    if (!isRight) throw new TaplineError(`A widget needs ${what}.`);
  };
  need(typeof widget === 'object' && widget !== null, 'to be the default export of its module');
  for (const key of ['name', 'description', 'vendor', 'copyright', 'version'] as const)
    need(isText(widget[key]), `its ${key}, as text`);
  for (const key of ['unifiedProperties', 'supportsFreeze'] as const)
    need(isSwitch(widget[key]), `${key}: true or false`);
  need(
    isWhole(widget.size?.width, 1, 24) && isWhole(widget.size.height, 1, 50),
    'a size, 1 to 24 wide and 1 to 50 high',
  );
  need(isWhole(widget.maxChannels, 0, 64), 'maxChannels, from 0 to 64');
  need(['extends', 'divides'].includes(widget.addingCell), "addingCell: 'extends' or 'divides'");
  need(typeof widget.draw === 'function', 'a draw function');
  need(
    Array.isArray(widget.slots) && widget.slots.every((slot) => isText(slot?.id) && isText(slot.caption)),
    'a list of slots, each with an id and a caption',
  );
  need(
    Array.isArray(widget.properties) &&
      widget.properties.every((group) => isText(group?.name) && Array.isArray(group.properties)),
    'a list of property groups, each with a name and properties',
  );
  const all = widget.properties.flatMap(({ properties }) => properties);
  for (const property of all) {
    need(
      isText(property?.id) && isText(property.caption) && all.find(({ id }) => id === property.id) === property,
      'a caption and an id of its own for each property',
    );
    need(
      typeof (property as { default?: unknown }).default === PROPERTY_TYPES[property.type],
      `a known type for the property ${property.id}, and a default of that type`,
    );
  }
  return widget;
}
