// Draws a widget in Node, on a canvas that records what is done to it.
import { fileURLToPath } from 'node:url';
import { loadPacked, packWidget } from '../widgets/pack.ts';
import { drawCells } from '../widgets/runtime/draw.ts';
import { fillSlots, offeredTo } from '../widgets/runtime/inputs.ts';
import { PALETTES } from '../widgets/runtime/palettes.ts';
import { type Edit, type Edited, editProperties, withDefaults } from '../widgets/runtime/properties.ts';
import type { Cell, Channel, Drawing, Properties, Widget } from './widget.d.ts';

export interface CanvasCall {
  name: string;
  values: unknown[];
  fillStyle: unknown;
  strokeStyle: unknown;
  font: string;
}

export interface Drawn {
  calls: CanvasCall[];
  texts: string[];
  description: string;
}

export interface TestedCell extends Cell {
  /** What it has written to its settings. */
  written: [index: number, value: unknown][];
}

/** Compiles a widget's source file, as `tapline pack` does. */
export async function loadWidget(path: string | URL): Promise<Widget> {
  return loadPacked(await packWidget(path instanceof URL ? fileURLToPath(path) : path));
}

/** A number makes a scalar, and a list a vector. */
export function testChannel(name: string, value: number | number[], more: Partial<Channel> = {}): Channel {
  const values = [value].flat();
  const typical = { min: Math.min(...values), max: Math.max(...values) };
  const shape: Partial<Channel> = Array.isArray(value) ? { shape: 'vector', axes: [{ start: 0, step: 1 }] } : {};
  const history = [{ time: 10e6, values, ...typical, isAfterGap: false }];
  return {
    key: `test/test/${name}`,
    name,
    shape: 'scalar',
    unit: '',
    color: '#e5605e',
    typical,
    axes: [],
    current: { ...history[0], rows: 1 },
    history,
    ...shape,
    ...more,
  };
}

/** A cell of 400 by 200 pixels, with `channels` in its first slot. */
export function testCell(
  widget: Widget,
  channels: Channel[] = [],
  properties: Properties = {},
  more: Partial<Cell> = {},
): TestedCell {
  const written: TestedCell['written'] = [];
  return {
    rect: { x: 0, y: 0, width: 400, height: 200 },
    properties: withDefaults(widget, properties),
    inputs: fillSlots(widget, { [widget.slots[0]?.id]: channels.map(({ key }) => key) }, channels),
    ...{ settings: [], items: [], time: { from: 0, to: 10e6, isFrozen: false }, state: widget.createState?.() },
    ...{ written, writeSetting: (index, value) => void written.push([index, value]) },
    ...more,
  };
}

export function draw(widget: Widget, cell: Cell): Drawn {
  const calls: CanvasCall[] = [];
  const state: Record<string, unknown> = { font: '12px sans-serif' };
  const answers: Record<string, (...values: never[]) => unknown> = {
    measureText: (text: string) => ({ width: 0.55 * text.length * Number(/([\d.]+)px/.exec(String(state.font))![1]) }),
    createLinearGradient: () => ({ addColorStop() {} }),
    createRadialGradient: () => ({ addColorStop() {} }),
    createImageData: (width: number, height: number) => ({
      width,
      height,
      data: new Uint8ClampedArray(4 * width * height),
    }),
    getTransform: () => ({ a: 1, b: 0, c: 0, d: 1, e: 0, f: 0 }),
  };
  const record = (name: string, values: never[]): unknown => {
    calls.push({ name, values, fillStyle: state.fillStyle, strokeStyle: state.strokeStyle, font: String(state.font) });
    return answers[name]?.(...values);
  };
  const canvas = new Proxy(state, {
    get: (_, name: string) => state[name] ?? ((...values: never[]) => record(name, values)),
  });
  const description = drawCells(widget, canvas as unknown as Drawing['canvas'], PALETTES.light, [cell]);
  return {
    calls,
    description,
    texts: calls.flatMap(({ name, values }) => (name === 'fillText' ? String(values[0]) : [])),
  };
}

/** Changes properties as the panel would, by their texts or with a button's id, `PROPERTY.INDEX`. */
export function edit(widget: Widget, properties: Properties, change: Edit): Edited {
  return editProperties(widget, properties, change);
}

/** The keys that the picker would offer for the first slot. */
export function offered(widget: Widget, channels: Channel[]): string[] {
  return offeredTo(widget.slots[0], channels);
}
