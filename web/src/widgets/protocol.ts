// What a page and a widget's worker say to each other.
import type { Cell as SavedCell } from '../../../lib/model/dashboard.ts';
import type {
  Cell,
  Channel,
  ChannelInfo,
  Palette,
  PointerInput,
  Properties,
  Reads,
  Widget,
} from '../../../lib/sdk/widget.d.ts';
import type { Edit, Edited } from '../../../lib/widgets/runtime/properties.ts';

/** A widget's declaration without its functions. */
export type Declaration = Pick<
  Widget,
  | 'name'
  | 'description'
  | 'vendor'
  | 'copyright'
  | 'version'
  | 'size'
  | 'maxChannels'
  | 'addingCell'
  | 'unifiedProperties'
  | 'supportsFreeze'
  | 'wantsHistory'
> & {
  slots: { id: string; caption: string; max?: number }[];
};

/** `history` holds the samples from `keepsBefore` on; the worker has the earlier ones already. */
export type ChannelUpdate = Channel & { keepsBefore: number };

export interface Update {
  channels: ChannelUpdate[];
  /** The keys of all that it should have. */
  keys: string[];
  /** For each cell, if they have changed. */
  extras?: Pick<Cell, 'settings' | 'items'>[];
  /** The range's length, and its end: a fixed one, or else this far ahead of the page's clock. */
  time: { spanUs: number; endUs?: number; aheadUs: number; isFrozen: boolean };
}

export interface Status {
  frames: number;
  description: string;
  /** The rate that it is held to, if it is too slow for the one wanted. */
  slowedToHz?: number;
  failure?: string;
}

export interface Calls {
  load(url: string): Promise<Declaration>;
  attach(canvas: OffscreenCanvas): void;
  /** Returns what each cell reads. */
  setCells(cells: SavedCell[]): Reads[];
  setScreen(screen: {
    width: number;
    height: number;
    density: number;
    palette: Palette;
    refreshHz: number;
    isVisible: boolean;
  }): void;
  update(update: Update): void;
  point(input: PointerInput): void;
  press(key: string): void;
  edit(saved: Properties, edit: Edit): Edited;
  offered(slot: string, channels: ChannelInfo[]): string[];
  status(): Status;
}

export interface Request {
  id: number;
  method: keyof Calls;
  values: unknown[];
}

export type Reply =
  { id: number; result?: unknown; error?: string } | { write: { cell: number; index: number; value: unknown } };
