import { readFileSync } from 'node:fs';
import { inflateRawSync } from 'node:zlib';
import { assetPath } from '../wasm/assets.ts';
import type { Handle } from './quickjs.ts';

export const SCRIPT_HEAP_BYTES = 96 << 20;
/** Room beyond the heap for the allocator's overhead, the stack and text on its way in. */
export const SCRIPT_MEMORY_BYTES = 160 << 20;
export const SCRIPT_STACK_BYTES = 256 << 10;
/** Where a suspended script's native frames are kept. */
export const UNWOUND_BYTES = 512 << 10;

/** What the build notes about the interpreter and its memory image. */
export interface ImageLayout {
  obey: Handle;
  /** A function that does nothing, and so enters the interpreter's loop and little else. */
  idle: Handle;
  undefinedValue: Handle;
  mailbox: number;
  scratch: number;
  unwound: number;
  /** The indexes of the interpreter's functions that can be suspended. */
  suspendable: number[];
}

let image: { layout: ImageLayout; memory: Uint8Array } | undefined;

/** An interpreter's memory with the guest API loaded. Starting from it saves parsing that API for every scope. */
export function loadImage(): { layout: ImageLayout; memory: Uint8Array } {
  return (image ??= {
    layout: JSON.parse(readFileSync(assetPath('wasm', 'sandbox.json'), 'utf8')),
    memory: inflateRawSync(readFileSync(assetPath('wasm', 'sandbox.image')), { chunkSize: 2 << 20 }),
  });
}
