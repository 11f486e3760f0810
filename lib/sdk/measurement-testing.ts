// Runs a measurement in this process, with plain values in place of the stack.
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath, pathToFileURL } from 'node:url';
import { compileMeasurement } from '../measurements/compile.ts';
import { declare } from '../measurements/declaration.ts';
import { type Requests, Script } from '../measurements/script.ts';
import { TaplineError } from '../model/errors.ts';
import type { Display } from '../model/measurements.ts';
import { acceptValue } from '../model/setting-values.ts';
import type { SettingValue } from './hardware.d.ts';
import type { Item, Measurement, Point, Values } from './measurement.d.ts';

export interface Bench {
  /** Its own settings, by name. Links are not followed. */
  settings?: Values;
  /** Other settings, by path. A function is called for each read. */
  hardware?: Record<string, SettingValue | (() => SettingValue)>;
  /** Answers a command or a query of any instrument. */
  scpi?(text: string): string | void;
  commands?: Record<string, string>;
  /** What each loop over a channel or over items gets, by source. */
  feeds?: Record<string, () => (Point | Item)[]>;
  /** Buttons to press for its questions, in turn; after these, the first. */
  answers?: string[];
  /** Cancels the run when this first holds. */
  cancelWhen?(display: Display): boolean;
}

export interface Outcome {
  /** Undefined after a cancel. */
  result: unknown;
  display: Display;
  /** Attributes and datasets, by name. */
  file: Record<string, unknown>;
  written: [path: string, value: SettingValue][];
}

export async function loadMeasurement(path: string | URL): Promise<Measurement> {
  const folder = mkdtempSync(join(tmpdir(), 'tapline-'));
  try {
    await compileMeasurement(path instanceof URL ? fileURLToPath(path) : path, join(folder, 'main.mjs'));
    return (await import(pathToFileURL(join(folder, 'main.mjs')).href)).default;
  } finally {
    rmSync(folder, { recursive: true });
  }
}

/** Rejects with what the run throws. */
export async function runMeasurement(measurement: Measurement, bench: Bench = {}): Promise<Outcome> {
  const { info, settings: declared } = declare('test', measurement).declaration;
  const settings = Object.fromEntries(
    declared.map((each) => [each.path, acceptValue(each, bench.settings?.[each.path] ?? each.value)]),
  );
  const [hardware, answers] = [{ ...bench.hardware }, [...(bench.answers ?? [])]];
  const [file, written]: [Outcome['file'], Outcome['written']] = [{}, []];
  const [datasets, feeds]: [unknown[][], (Point | Item)[][]] = [[], []];
  function read(path: string): SettingValue {
    const value = hardware[path] ?? settings[path.replace(`mm/${info.name}/`, '')];
    if (value === undefined) throw new TaplineError(`There is no setting ${path}. Give it under hardware.`);
    return typeof value === 'function' ? value() : value;
  }
  const requests: Requests = {
    read,
    get: (path) => ({ value: read(path), unit: '' }),
    set: (path, value) => (written.push([path, value]), (hardware[path] = value)),
    lease: () => bench.commands ?? {},
    scpi: (_, text) => bench.scpi?.(text) ?? '',
    openFeed: ({ source }) => feeds.push(bench.feeds?.[source]?.() ?? []) - 1,
    readFeed: (feed) => feeds[feed].splice(0),
    closeFeed() {},
  };
  const script: Script = new Script(info.name, settings, {
    call: async (name, ...values) => (requests[name] as (...given: unknown[]) => never)(...values),
    define: (what) =>
      'dataset' in what ? datasets.push((file[what.dataset] = [])) : (file[what.attribute] = what.value),
    append: (dataset, row) => datasets[dataset].push(typeof row === 'number' ? row : Array.from(row)),
    show() {
      const { question } = script.dialog.display;
      if (bench.cancelWhen?.(script.dialog.display)) script.cancel();
      else if (question) queueMicrotask(() => void script.press(answers.shift() ?? question.buttons[0], question.id));
    },
  });
  const result = await (async (): Promise<unknown> => measurement.run(script.run))().catch((error) =>
    script.run.signal.aborted ? undefined : Promise.reject(error),
  );
  return { result, display: script.dialog.display, file, written };
}
