// The API of a widget. docs/widgets.md explains it. Times are microseconds since 1970.

export interface Palette {
  isDark: boolean;
  background: string;
  highlight: string;
  font: string;
  ticks: string;
  subticks: string;
  error: string;
  warning: string;
  success: string;
  /** For telling traces apart. */
  series: string[];
}

export interface Rect {
  x: number;
  y: number;
  width: number;
  height: number;
}

/** What elements stand for: evenly spaced numbers, listed numbers, or names. */
export type Axis = { unit?: string; precision?: number } & (
  { start: number; step: number } | { values: readonly number[] } | { labels: readonly string[] }
);

export interface ChannelInfo {
  /** DEVICE/DECODER/TITLE */
  key: string;
  name: string;
  shape: 'scalar' | 'vector' | 'matrix';
  unit: string;
  color: string;
  /** The lowest and the highest value that it has had lately. */
  typical: { min: number; max: number };
  /** None for a scalar, one for a vector, and for a matrix those of its rows and of its columns. */
  axes: Axis[];
}

/** A point, or for a scalar all the points of about a pixel's time. */
export interface Sample {
  time: number;
  /** A scalar's one mean value, a vector's elements, or a matrix's row by row. */
  values: readonly number[];
  min: number;
  max: number;
  /** True if samples were lost just before it, so that no line may join it to the one before. */
  isAfterGap: boolean;
}

export interface Channel extends ChannelInfo {
  /** The newest point. `rows` is 1 but for a matrix. */
  current: Pick<Sample, 'time' | 'values'> & { rows: number };
  /** Oldest first, if the widget has `wantsHistory`: a scalar's over the time range, another's last 200 points. */
  history: readonly Sample[];
}

export interface Slot {
  id: string;
  caption: string;
  /** How many channels it takes; by default all that the widget may have. */
  max?: number;
  /** By default, any. */
  accepts?(channel: ChannelInfo): boolean;
  /** Whether all channels of one decoder, FFT or instrument may be taken at once. Of those it gets the ones it accepts. */
  acceptsGroup?(channels: ChannelInfo[]): boolean;
}

export type Properties = Record<string, number | boolean | string>;

export type Property<Values extends Properties = Properties> = { id: string; caption: string } & (
  | { type: 'select'; choices: string[]; default: string }
  | { type: 'number'; min?: number; max?: number; integer?: boolean; unit?: string; default: number }
  | { type: 'checkbox'; default: boolean }
  | { type: 'text'; default: string }
  | { type: 'color'; default: string }
  /** `onClick` returns the properties to change. */
  | { type: 'label'; buttons: { caption: string; onClick(values: Values, defaults: Values): Partial<Values> | void }[] }
) & {
    isEnabled?(values: Values): boolean;
    /** Returns why the values cannot be taken, if so. */
    validate?(values: Values): string | undefined;
    /** Called with its new value among the others. Returns other properties to change. */
    onChange?(values: Values): Partial<Values> | void;
  };

export interface PropertyGroup<Values extends Properties = Properties> {
  name: string;
  properties: Property<Values>[];
}

export interface Setting {
  path: string;
  type: string;
  value: unknown;
  unit?: string;
  min?: number;
  max?: number;
  step?: number;
  choices?: string[];
  read_only?: boolean;
  pending?: boolean;
}

/** A decoded item or packet. */
export interface Item {
  time: number;
  decoder: string;
  type: string;
  title?: string;
  /** Labels, longest first. */
  text: readonly string[];
  fields?: Readonly<Record<string, unknown>>;
  status?: 'error' | 'warning' | 'success';
}

/** What a cell reads besides its channels. In a path, `$device` stands for the dashboard's device. */
export interface Reads {
  settings?: string[];
  /** The last 100 of DEVICE or DEVICE/DECODER. */
  items?: { source: string; kind: 'item' | 'packet'; text?: string };
}

export interface Cell<Values extends Properties = Properties, State = unknown> {
  /** Where it lies on the canvas, in CSS pixels. */
  rect: Rect;
  properties: Values;
  /** By slot. A channel that has no point yet is left out. */
  inputs: Record<string, Channel[]>;
  /** In the order of `reads`; undefined for one that does not exist. */
  settings: (Setting | undefined)[];
  /** Oldest first. */
  items: readonly Item[];
  /** The dashboard's time range, which stands still in freeze mode. */
  time: { from: number; to: number; isFrozen: boolean };
  /** Made by `createState`, and not saved. */
  state: State;
  /** Writes the setting at this place in `reads`. A refusal is shown on the widget. */
  writeSetting(index: number, value: unknown): void;
}

export interface TextStyle {
  /** In pixels; 12. */
  size?: number;
  bold?: boolean;
  color?: string;
  align?: 'left' | 'center' | 'right';
}

export interface Drawing<Values extends Properties = Properties, State = unknown> extends Cell<Values, State> {
  /** Cleared, scaled to the screen's density, and clipped to `rect`. */
  canvas: OffscreenCanvasRenderingContext2D;
  palette: Palette;
  /** In the middle of a rectangle, and smaller if it would not fit. */
  centredText(text: string, rect: Rect, style?: TextStyle): void;
  /** On the middle line of a rectangle, and cut short with … if it would not fit. */
  clippedText(text: string, rect: Rect, style?: TextStyle): void;
  /** The number that an element stands for; on an axis of names, its index. */
  axisValue(axis: Axis, index: number): number;
  axisLabel(axis: Axis, index: number): string;
  /** With an SI prefix: 2.4 GHz. */
  quantity(value: number, unit: string, digits?: number): string;
  /** Says what the cell shows, for those who cannot see it. */
  describe(text: string): void;
}

export interface PointerInput {
  type: 'down' | 'move' | 'up' | 'leave';
  x: number;
  y: number;
  isPressed: boolean;
}

export interface Widget<Values extends Properties = Properties, State = unknown> {
  name: string;
  description: string;
  vendor: string;
  copyright: string;
  version: string;
  /** Of one cell, in grid units: 24 across, and 48 pixels down. */
  size: { width: number; height: number };
  /** In one cell. */
  maxChannels: number;
  /** Whether another cell makes the widget wider, or shares its space. */
  addingCell: 'extends' | 'divides';
  /** Whether its cells can share their properties. */
  unifiedProperties: boolean;
  /** If not, it goes on showing the present while the dashboard is frozen. */
  supportsFreeze: boolean;
  wantsHistory?: boolean;
  slots: Slot[];
  properties: PropertyGroup<Values>[];
  reads?(values: Values): Reads;
  createState?(): State;
  draw(drawing: Drawing<Values, State>): void;
  onPointer?(input: PointerInput, cell: Cell<Values, State>): void;
  /** `key` is as in a browser's keyboard events. It goes to the cell that was last pointed at. */
  onKey?(key: string, cell: Cell<Values, State>): void;
}
