// What a measurement's module declares, checked and with its defaults.
import type { Link, Setting } from '../../proto/generated/tapline/v1/settings.ts';
import { declareLink, declareSetting, pathsOf } from '../model/declarations.ts';
import { listOf, TaplineError } from '../model/errors.ts';
import { type MeasurementInfo, RUN_STATES } from '../model/measurements.ts';
import { checkName } from '../model/names.ts';
import type { FigurePart, Measurement, Tools } from '../sdk/measurement.d.ts';

const MAX_SETTINGS = 200;
const MAX_FIGURE_PARTS = 200;
const STANDARD = [
  declareSetting('activation', { type: 'bool', protected: true, description: 'Starts a run, or cancels it' }),
  declareSetting('run_state', { type: 'choice', choices: ['idle', ...RUN_STATES], read_only: true, protected: true }),
  declareSetting('progress', { type: 'float', unit: '%', read_only: true, protected: true }),
  declareSetting('save_h5', { type: 'bool', value: true, description: 'Whether a run writes a data file' }),
];

export interface Declaration {
  info: MeasurementInfo;
  stallSeconds: number;
  /** With bare names for paths. */
  settings: Setting[];
  links: Link[];
}

export type Operations = Map<string, (tools: Tools) => unknown>;

/** How a module that does not load is listed, and what one that does starts from. */
export function plainInfo(name: string): MeasurementInfo {
  return {
    ...{ name, title: name, description: '', tab: 'Measurements', icon: '', priority: 0 },
    ...{ returns_to_launcher: false, refresh_seconds: 0.1, figure: [], operations: {} },
  };
}

export function checkFigure(figure: FigurePart[]): FigurePart[] {
  let count = 0;
  const isListOf = (list: unknown, isRight: (each: never) => boolean): boolean =>
    Array.isArray(list) && (list as never[]).every(isRight);
  const isText = (value: unknown): boolean => typeof value === 'string';
  function isPart(part: Record<string, unknown>): boolean {
    if (++count > MAX_FIGURE_PARTS || typeof part !== 'object' || !part) return false;
    const { row, label, setting, button, widget, caption = '', channels = [], height = 0 } = part;
    const isNamed =
      [label, setting, button, widget]
        .filter((value) => value !== undefined)
        .map(isText)
        .join() === 'true';
    return row
      ? isListOf(row, isPart)
      : isNamed && isText(caption) && isListOf(channels, isText) && Number.isFinite(height);
  }
  if (isListOf(figure, isPart)) return JSON.parse(JSON.stringify(figure));
  throw new TaplineError(
    `A figure must list up to ${MAX_FIGURE_PARTS} parts, each one of { label }, { setting }, { button }, { widget } and { row }.`,
  );
}

export function declare(
  fileName: string,
  measurement: Measurement,
): { declaration: Declaration; operations: Operations } {
  if (typeof measurement?.run !== 'function')
    throw new TaplineError('It must export by default an object with a run function. See docs/measurements.md.');
  const [own, links, operations]: [Setting[], Link[], Operations] = [[], [], new Map()];
  const info = plainInfo(checkName('measurement', measurement.name ?? fileName));
  measurement.setup?.({
    setting: (name, declared) => void own.push(declareSetting(name, declared)),
    link(declared) {
      const { link, settings } = declareLink(declared);
      links.push(link);
      own.push(...settings);
    },
    operation(name, description, run) {
      if (typeof run !== 'function')
        throw new TaplineError(`The operation ${name} needs a description and a function.`);
      operations.set(checkName('operation', name), run);
      info.operations[name] = String(description);
    },
  });
  const names = [...STANDARD, ...own].map(({ path }) => path);
  if (own.length > MAX_SETTINGS) throw new TaplineError(`A measurement may have ${MAX_SETTINGS} settings.`);
  const odd = names.find((name, index) => name.includes('/') || names.indexOf(name) < index);
  if (odd) throw new TaplineError(`It declares the setting "${odd}" twice, or with a / in its name.`);

  const {
    title = info.title,
    description = '',
    tab = info.tab,
    icon = '',
    priority = 0,
    stallSeconds = 30,
  } = measurement;
  const { refreshSeconds = info.refresh_seconds, returnsToLauncher } = measurement;
  if (!(Number.isFinite(priority) && refreshSeconds >= 0.02 && refreshSeconds <= 3600 && stallSeconds >= 1))
    throw new TaplineError('priority must be a number, refreshSeconds 0.02 to 3600, and stallSeconds at least 1.');
  const figure = checkFigure(
    measurement.figure ?? [
      ...[...own.map(({ path }) => path), 'save_h5'].map((setting) => ({ setting })),
      { row: Array.from(operations.keys(), (button) => ({ button })) },
      { widget: 'chart' },
    ],
  );
  const flat = (parts: FigurePart[]): FigurePart[] => parts.flatMap((part) => ('row' in part ? flat(part.row) : part));
  const shown = flat(figure).flatMap((part) => ('setting' in part && !part.setting.includes('/') ? part.setting : []));
  const unknown = [...shown, ...links.flatMap(pathsOf)].find((name) => !names.includes(name));
  if (unknown) throw new TaplineError(`It uses the setting "${unknown}", but declares only: ${listOf(names)}.`);
  for (const part of flat(figure))
    if ('button' in part && !operations.has(part.button))
      throw new TaplineError(`Its figure has the button "${part.button}", which is none of its operations.`);

  const texts = Object.entries({ title, description, tab, icon }).map(([key, text]) => [
    key,
    String(text).slice(0, 1000),
  ]);
  Object.assign(info, Object.fromEntries(texts), { priority, figure });
  [info.refresh_seconds, info.returns_to_launcher] = [refreshSeconds, Boolean(returnsToLauncher)];
  return { declaration: { info, stallSeconds, settings: [...STANDARD, ...own], links }, operations };
}
