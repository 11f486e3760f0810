// What the built-in widgets declare alike.
import type { ChannelInfo, Drawing, Properties, Property, PropertyGroup } from '../../../lib/sdk/widget.d.ts';

export const BUILT_IN = {
  vendor: 'Tapline',
  copyright: 'MIT licence',
  version: '1.0.0',
  unifiedProperties: true,
  supportsFreeze: true,
};

export const isScalar = ({ shape }: ChannelInfo): boolean => shape === 'scalar';
export const isVector = ({ shape }: ChannelInfo): boolean => shape === 'vector';

export function resetButton<Values extends Properties>(): Property<Values> {
  return {
    type: 'label',
    id: 'reset',
    caption: 'All properties',
    buttons: [{ caption: 'Reset', onClick: (_, defaults) => defaults }],
  };
}

export type Limits = { limits: string; min: number; max: number };

/** Typical or manual limits. A limit that passes the other pushes it along, so the minimum stays below the maximum. */
export function limitsGroup<Values extends Limits>(automatic: string): PropertyGroup<Values> {
  const isEnabled = ({ limits }: Limits): boolean => limits === 'manual';
  const apart = (value: number): number => Math.max(1, Math.abs(value) / 1e6);
  const properties: Property<Limits>[] = [
    { type: 'select', id: 'limits', caption: 'Limits', choices: [automatic, 'manual'], default: automatic },
    {
      type: 'number',
      id: 'min',
      caption: 'Minimum',
      default: 0,
      isEnabled,
      onChange: ({ min, max }) => (min < max ? {} : { max: min + apart(min) }),
    },
    {
      type: 'number',
      id: 'max',
      caption: 'Maximum',
      default: 100,
      isEnabled,
      onChange: ({ min, max }) => (min < max ? {} : { min: max - apart(max) }),
    },
  ];
  return { name: 'Scale', properties: properties as Property<Values>[] };
}

export function drawNote(
  { centredText, describe, rect, palette }: Pick<Drawing, 'centredText' | 'describe' | 'rect' | 'palette'>,
  text = 'No data yet',
): void {
  centredText(text, rect, { color: palette.ticks, size: 13 });
  describe(text);
}

/** With few enough digits to be read while it changes. */
export function reading(value: number, unit: string): string {
  return `${Math.abs(value) >= 1000 ? Math.round(value) : value.toPrecision(Math.abs(value) < 1 ? 3 : 4)} ${unit}`.trimEnd();
}
