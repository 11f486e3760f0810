import { build, type BuildFailure } from 'esbuild';
import { TaplineError } from '../model/errors.ts';
import type { Widget } from '../sdk/widget.d.ts';
import { PACKED_HEADER } from './packed.ts';
import { checkWidget } from './runtime/check.ts';

/** One file with everything that a widget imports. */
export async function packWidget(path: string): Promise<string> {
  const options = {
    bundle: true,
    write: false,
    format: 'esm',
    target: 'es2022',
    logLevel: 'silent',
    charset: 'utf8',
  } as const;
  const { outputFiles } = await build({ ...options, entryPoints: [path], banner: { js: PACKED_HEADER } }).catch(
    ({ errors: [{ text, location }] }: BuildFailure) => {
      throw new TaplineError(`${location ? `${location.file}:${location.line}` : path}: ${text}.`);
    },
  );
  return outputFiles[0].text;
}

/** Runs packed code in this process, which suits only a widget's own author. */
export async function loadPacked(text: string): Promise<Widget> {
  return checkWidget((await import(`data:text/javascript;base64,${Buffer.from(text).toString('base64')}`)).default);
}
