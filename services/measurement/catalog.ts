// The folders are read again and again, so that a module that is dropped in or changed needs no restart.
import { hash } from 'node:crypto';
import { existsSync, mkdirSync, readdirSync, rmSync, statSync } from 'node:fs';
import { basename, dirname, join, resolve } from 'node:path';
import { type Declaration, plainInfo } from '../../lib/measurements/declaration.ts';
import { linkUnder } from '../../lib/model/declarations.ts';
import { listOf, messageOf, NotFoundError, TaplineError, UnavailableError } from '../../lib/model/errors.ts';
import type { MeasurementInfo } from '../../lib/model/measurements.ts';
import { toName } from '../../lib/model/names.ts';
import { log } from '../../lib/service/log.ts';
import { within } from '../../lib/service/waiting.ts';
import { assetPath } from '../../lib/wasm/assets.ts';
import { ScriptThread } from './script-thread.ts';
import type { Stack } from './stack.ts';

const MAX_DEPTH = 3;
const MAX_MODULES = 200;
const LOAD_MS = 15_000;

export interface Module extends Declaration {
  fileName: string;
  /** Of its JavaScript. */
  compiled: string;
}

interface Entry {
  inputs: string[];
  stamp: string;
  info: MeasurementInfo;
  module?: Module;
}

/** NAME.measurement.ts anywhere, or NAME.ts in a folder `measurements`; likewise .js and .mjs. */
function modulesIn(folder: string, depth = 1): string[] {
  const pattern =
    basename(folder) === 'measurements' ? /^[^.]+(\.measurement)?\.(ts|m?js)$/ : /^[^.]+\.measurement\.(ts|m?js)$/;
  return readdirSync(folder).flatMap((name) => {
    const path = join(folder, name);
    if (pattern.test(name)) return path;
    const isEntered =
      depth < MAX_DEPTH && !/^\.|^node_modules$/.test(name) && statSync(path, { throwIfNoEntry: false })?.isDirectory();
    return isEntered ? modulesIn(path, depth + 1) : [];
  });
}

const stampOf = (paths: string[]): string =>
  paths.map((path) => statSync(path, { throwIfNoEntry: false })?.ctimeMs).join();

export class Catalog {
  private entries = new Map<string, Entry>();
  private refreshing?: Promise<void>;

  constructor(
    private readonly settings: Stack['settings'],
    private readonly plugins: string | undefined,
    private readonly cache: string,
  ) {
    rmSync(cache, { recursive: true, force: true });
    mkdirSync(cache, { recursive: true });
  }

  async list(): Promise<MeasurementInfo[]> {
    await (this.refreshing ??= this.refresh().finally(() => (this.refreshing = undefined)));
    return Array.from(this.byName().values(), ({ info }) => info).sort(
      (a, b) => b.priority - a.priority || a.title.localeCompare(b.title),
    );
  }

  async find(name: string): Promise<Module> {
    const all = await this.list();
    const entry = this.byName().get(name);
    if (!entry)
      throw new NotFoundError(
        `There is no measurement "${name}". Choose from: ${listOf(all.map((each) => each.name))}.`,
      );
    if (!entry.module) throw new TaplineError(`${name} does not load. ${entry.info.problem}`);
    return entry.module;
  }

  /** The operator's module replaces a built-in one of its name. */
  private byName(): Map<string, Entry> {
    return new Map(Array.from(this.entries.values(), (entry) => [entry.info.name, entry]));
  }

  private async refresh(): Promise<void> {
    const own = this.plugins && existsSync(this.plugins) ? modulesIn(resolve(this.plugins)) : [];
    if (own.length > MAX_MODULES)
      log('warning', `Only the first ${MAX_MODULES} measurements in ${this.plugins} are loaded.`);
    const entries = new Map<string, Entry>();
    for (const path of new Set([...modulesIn(assetPath('measurements')), ...own.slice(0, MAX_MODULES)])) {
      const known = this.entries.get(path);
      entries.set(path, known && known.stamp === stampOf(known.inputs) ? known : await this.load(path));
    }
    this.entries = entries;
  }

  private async load(path: string): Promise<Entry> {
    const fileName = basename(path).split('.')[0];
    // What a broken module lacks may be any file beside it.
    let inputs = [dirname(path), ...readdirSync(dirname(path)).map((name) => join(dirname(path), name))];
    let [stamp, compiled] = [stampOf(inputs), path];
    const thread = new ScriptThread();
    try {
      if (!path.startsWith(assetPath())) {
        compiled = join(this.cache, `${hash('sha256', path + stamp).slice(0, 16)}.mjs`);
        const used = await (await import('../../lib/measurements/compile.ts')).compileMeasurement(path, compiled);
        if (stamp === stampOf(inputs)) [inputs, stamp] = [used, stampOf(used)];
      }
      const declaration = await within(LOAD_MS, 'Loading it', thread.call('load', fileName, compiled)).catch((error) =>
        Promise.reject(new TaplineError(messageOf(error))),
      );
      const { info, settings, links } = declaration;
      await this.settings.declareMeasurement({
        name: info.name,
        settings,
        links: links.map((link) => linkUnder(`mm/${info.name}`, link)),
      });
      return { inputs, stamp, info, module: { ...declaration, fileName, compiled } };
    } catch (error) {
      if (error instanceof UnavailableError) throw error;
      log('warning', `${path} does not load. ${messageOf(error)}`);
      return {
        inputs,
        stamp,
        info: { ...plainInfo(toName(fileName)), icon: 'warning', priority: -1e9, problem: messageOf(error) },
      };
    } finally {
      void thread.stop();
    }
  }
}
