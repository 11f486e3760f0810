// The folders are read at each request, so that a file that is dropped in appears with no restart.
import { existsSync, readdirSync, readFileSync, statSync } from 'node:fs';
import { join } from 'node:path';
import type { WidgetFile } from '../../lib/model/api.ts';
import { messageOf, NotFoundError } from '../../lib/model/errors.ts';
import { checkName } from '../../lib/model/names.ts';
import { log } from '../../lib/service/log.ts';
import { assetPath } from '../../lib/wasm/assets.ts';
import { checkPacked } from '../../lib/widgets/packed.ts';

const MAX_WIDGET_BYTES = 8 << 20;

/** Paths by name. One in the plugins folder, or in its folder `widgets`, replaces a built-in one of that name. */
function widgetPaths(plugins: string | undefined): Map<string, string> {
  const folders = [assetPath('widgets'), ...(plugins ? [plugins, join(plugins, 'widgets')] : [])].filter(existsSync);
  return new Map(
    folders.flatMap((folder) =>
      readdirSync(folder).flatMap((file) =>
        file.endsWith('.widget.js') ? [[file.slice(0, -'.widget.js'.length), join(folder, file)] as const] : [],
      ),
    ),
  );
}

const problems = new Map<string, { stamp: string; problem?: string }>();

export function listWidgets(plugins: string | undefined): WidgetFile[] {
  return Array.from(widgetPaths(plugins), ([name, path]) => {
    const { size = 0, mtimeMs = 0 } = statSync(path, { throwIfNoEntry: false }) ?? {};
    const stamp = `${size}-${Math.round(mtimeMs)}`;
    if (problems.get(path)?.stamp !== stamp) problems.set(path, { stamp, problem: problemOf(name, path, size) });
    return { name, built_in: path.startsWith(assetPath()), ...problems.get(path)! };
  });
}

function problemOf(name: string, path: string, size: number): string | undefined {
  try {
    checkName('widget', name);
    if (size > MAX_WIDGET_BYTES) throw new Error('It is larger than the limit of 8 MB.');
    return void checkPacked(readFileSync(path, 'utf8'));
  } catch (error) {
    log('warning', `${path} is skipped. ${messageOf(error)}`);
    return messageOf(error);
  }
}

export function readWidget(plugins: string | undefined, name: string): Buffer {
  if (!listWidgets(plugins).some((widget) => widget.name === name && !widget.problem))
    throw new NotFoundError(`There is no widget "${name}".`);
  return readFileSync(widgetPaths(plugins).get(name)!);
}
