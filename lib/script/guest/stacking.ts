import { type LabelledBatch, Op } from '../protocol.ts';
import { ask, box, call, host } from './link.ts';

type Api = Record<string, unknown>;
/** Runs a script with the given scope for its undeclared names; the result looks up its declared ones. */
type LibraryFactory = (scope: object) => (api: Api) => (name: string) => unknown;

const STANDARD_GLOBALS = new Set<unknown>(Object.getOwnPropertyNames(globalThis));

function load(file: unknown, isInline: boolean): unknown {
  const name = String(file);
  box[0] = Op.Load;
  box[1] = isInline ? 1 : 0;
  return host(name);
}

/** Loads another script so that none of its names, declared or not, meet the caller's. */
function loadLibrary(api: Api, file: unknown): { api: Api; lookUp: (name: string) => unknown } {
  const scope = new Proxy(Object.create(null), { has: (_, name) => !STANDARD_GLOBALS.has(name) });
  const own: Api = Object.assign(Object.create(api), { BuilderObject: undefined });
  return { api: own, lookUp: (load(file, false) as LibraryFactory)(scope)(own) };
}

export function createStacking(api: Api): Api {
  const importer = (entry: string) => (file: unknown) => {
    const draw = loadLibrary(api, file).lookUp(entry);
    if (typeof draw !== 'function') throw new TypeError(`${file} has no ${entry}`);
    draw(0);
  };

  return {
    pre_decode(file: unknown, resume: unknown): object[] {
      const { labels, numbers } = ask<LabelledBatch>(Op.PreDecode, [String(file), !resume]);
      const items = [];
      for (let at = 0; at < numbers.length; at += 4) {
        items.push({
          channel_index: numbers[at] | 0,
          start_sample_index: numbers[at + 1],
          end_sample_index: numbers[at + 2],
          content: labels[numbers[at + 3] | 0],
        });
      }
      return items;
    },

    load_builder_object(file: unknown): unknown {
      const builder = loadLibrary(api, file).api.BuilderObject;
      if (builder === undefined) throw new TypeError(`${file} has no BuilderObject`);
      return builder;
    },

    kernel_records: (name: unknown) => ask(Op.PreDecode, [`${name}.wasm`, false]),
    load_scipt: (file: unknown) => void load(file, true),
    gui_import_from_kernel: (name: unknown) => call('importKernelForm', String(name)),
    gui_import_from_decoder: importer('on_draw_gui_decoder'),
    gui_import_from_trigger: importer('on_draw_gui_trigger'),
    gui_import_from_builder: importer('on_draw_gui_signal_builder'),
  };
}
