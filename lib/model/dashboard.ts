/** A dashboard's grid has this many columns. Its rows have a fixed height. */
export const GRID_COLUMNS = 24;
/** In a channel's or a setting's path, stands for the device that the viewer has chosen. */
export const DEVICE_VARIABLE = '$device';
/** Among a cell's inputs, stands for its widget's first slot. */
export const FIRST_SLOT = '*';

export type PropertyValues = Record<string, number | boolean | string>;

export interface Cell {
  /** By slot: channels as DEVICE/DECODER/TITLE, and groups as DEVICE/DECODER. */
  inputs: Record<string, string[]>;
  /** Those that it lacks have their defaults. */
  properties: PropertyValues;
}

export interface PlacedWidget {
  /** @maxLength 64 */
  id: string;
  /** The name of its file. */
  type: string;
  title?: string;
  /**
   * @minimum 0
   * @maximum 23
   */
  x: number;
  /**
   * @minimum 0
   * @maximum 1000
   */
  y: number;
  /**
   * @minimum 1
   * @maximum 24
   */
  width: number;
  /**
   * @minimum 1
   * @maximum 50
   */
  height: number;
  /** Whether all cells have the first one's properties. */
  unified?: boolean;
  /**
   * @minItems 1
   * @maxItems 16
   */
  cells: Cell[];
}

export interface Dashboard {
  version: 1;
  /** @maxLength 200 */
  title: string;
  /** What the device variable is until the viewer chooses. */
  device?: string;
  /**
   * @minimum 0.1
   * @maximum 40000000
   */
  range_seconds: number;
  /**
   * @minimum 0.1
   * @maximum 120
   */
  refresh_hz: number;
  /** @maxItems 64 */
  widgets: PlacedWidget[];
}
