import { isDeepStrictEqual } from 'node:util';
import { configure, type Setup } from '../decode/configure.ts';
import { decodeBlocks } from '../decode/decode-blocks.ts';
import { Instance } from '../decode/instance.ts';
import { type DecoderModule, loadModule } from '../decode/module.ts';
import { type Block, cutBlocks, numberedChannels } from '../model/block.ts';
import { messageOf, TaplineError } from '../model/errors.ts';
import { fieldsOf } from '../model/form.ts';
import type { DecodedRecord } from '../model/records.ts';
import { buildSignal } from './build-signal.ts';
import { drawForm, type EntryPoint, FORM_KINDS } from './forms.ts';

const BLOCK_SAMPLES = 4099;
/** How often the script is moved to a fresh interpreter. */
const RESTORES = 40;
/** Demos differ in the rate that they need and the time that they take, so these are tried until one gives items. */
const DEMO_SIZES: [sampleRate: number, samples: number][] = [
  [10e6, 2e6],
  [100e6, 2e6],
  [1e6, 4e6],
  [1e9, 2e6],
];

export interface Compatibility {
  /** How many fields its forms have; undefined if it does not load. */
  fields?: number;
  entryPoints: EntryPoint[];
  /** How many items it decodes from its own demo. */
  items?: number;
  /** Whether it gives the same records block by block, and also when it is checkpointed and restored on the way. */
  inBlocks?: boolean;
  restored?: boolean;
  /** Whether a user is warned when it runs live. */
  warns?: boolean;
  problem?: string;
}

/** Tries a script as far as it can be tried with no capture: its forms, and decoding its own demo in each way. */
export async function checkScript(path: string, standsAlone: boolean): Promise<Compatibility> {
  const result: Compatibility = { entryPoints: [] };
  try {
    const module = loadModule(path);
    if (standsAlone)
      for (const name of ['i2c.js', 'uart.js', 'spi.js', 'can.js'])
        if (name !== module.entry) module.files.delete(name);
    const forms = FORM_KINDS.map((kind) =>
      drawForm(module, [kind], {}, { sampleRate: 100e6, channels: numberedChannels(32) }),
    );
    result.fields = forms.flatMap(({ form }) => fieldsOf(form)).filter(({ kind }) => kind !== 'hidden').length;
    result.entryPoints = forms[0].entryPoints;
    if (result.entryPoints.includes('on_build_demo_signals')) await checkDemo(module, result);
  } catch (error) {
    if (!(error instanceof TaplineError)) throw error;
    result.problem = error.message;
  }
  return result;
}

async function checkDemo(module: DecoderModule, result: Compatibility): Promise<void> {
  for (const [sampleRate, samples] of DEMO_SIZES) {
    try {
      const signal = buildSignal(module, {
        options: {},
        isDemo: true,
        sampleRate,
        samples,
        channels: numberedChannels(32),
      });
      const setup = await configure({ id: 'script', name: module.entry, role: 'decoder', options: {} }, module, signal);
      const whole = recordsOf((emit) => decodeBlocks([setup], [signal.block], emit, { samples }));
      result.items = whole.filter(({ kind }) => kind === 'item').length;
      if (result.items === 0) continue;
      result.problem = undefined;
      const blocks = [...cutBlocks([signal.block], BLOCK_SAMPLES)];
      const live = recordsOf((emit) => decodeBlocks([setup], blocks, emit));
      result.warns = live.some((record) => record.kind === 'log' && record.message.includes('On a live stream'));
      result.inBlocks = isDeepStrictEqual(live, whole);
      result.restored = isDeepStrictEqual(
        recordsOf((emit) => decodeWithRestores(setup, blocks, emit)),
        whole,
      );
      return;
    } catch (error) {
      if (!(error instanceof TaplineError)) throw error;
      result.problem ??= messageOf(error);
    }
  }
  result.problem ??= 'its demo decodes to no items';
}

function recordsOf(decode: (emit: (record: DecodedRecord) => void) => string[]): DecodedRecord[] {
  const records: DecodedRecord[] = [];
  const [failure] = decode((record) => records.push(record));
  if (failure) throw new TaplineError(failure);
  return records;
}

/** Decodes as a job does whose worker keeps dying. */
export function decodeWithRestores(
  setup: Setup,
  blocks: readonly Block[],
  emit: (record: DecodedRecord) => void,
): string[] {
  const interval = Math.ceil(blocks.length / RESTORES);
  let instance = new Instance(setup, emit);
  for (const [index, block] of blocks.entries()) {
    instance.push(block);
    if (index % interval === 0) instance = new Instance(setup, emit, { saved: structuredClone(instance.save()) });
  }
  instance.finish();
  return instance.failure ? [instance.failure] : [];
}
