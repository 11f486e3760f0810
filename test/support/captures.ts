import { openCapture } from '../../lib/capture/open.ts';
import { changesOf } from './blocks.ts';

/** All that a file gives: its format, its changes up to any damage, the warnings and the error. */
export function readCapture(path, options = {}, wanted = undefined) {
  const [warnings, blocks] = [[], []];
  let [capture, error] = [];
  try {
    capture = openCapture(path, { ...options, warn: (message) => warnings.push(message) });
    for (const block of capture.blocks(wanted)) blocks.push(block);
  } catch ({ message }) {
    error = message;
  }
  capture?.close();
  return {
    sampleRate: capture?.sampleRate,
    names: capture?.channels.map(({ name }) => name),
    changes: changesOf(blocks),
    blocks,
    warnings,
    error,
  };
}
