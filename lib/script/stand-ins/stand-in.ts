import type { Decoder, RunContext, Values } from '../../decode/decoder.ts';
import { KernelDecoder } from '../../decode/kernel/host.ts';
import { builtInKernel, checkKernelValues } from '../../decode/kernel/kernel.ts';
import type { DecodedRecord } from '../../model/records.ts';
import { can } from './can.ts';
import type { CallerSettings, Dialect, Say } from './dialect.ts';
import { i2c } from './i2c.ts';
import { spi } from './spi.ts';
import { uart } from './uart.ts';

const DIALECTS = new Map<string, (settings: CallerSettings) => Dialect>([
  ['i2c.js', i2c],
  ['uart.js', uart],
  ['spi.js', spi],
  ['can.js', can],
]);

/** Serves `pre_decode` of a vendor script's name from our own kernel; undefined for a name that has no stand-in. */
export function startStandIn(name: string, values: Values, context: RunContext): Decoder | undefined {
  const dialect = DIALECTS.get(name.toLowerCase())?.({
    number: (id, fallback) => (Number.isFinite(Number(values.get(id))) ? Number(values.get(id)) : fallback),
    flag: (id) => values.get(id) === 'true' || Number(values.get(id)) > 0,
    text: (id) => String(values.get(id) ?? ''),
    sampleRate: context.format.sampleRate ?? NaN,
  });
  if (!dialect) return undefined;

  const saved = context.saved as { state: unknown; kernels: unknown[] } | undefined;
  const state = saved?.state ?? dialect.initialState;
  const say: Say = (channel, start, end, label) =>
    context.emit({
      kind: 'item',
      decoder: context.id,
      type: 'item',
      channel,
      start: Math.floor(start),
      end: Math.floor(Math.max(start, end)),
      text: [label],
    });
  const kernel = builtInKernel(dialect.kernel);
  const defaults = kernel.manifest.form.map(
    (field) => [field.id, 'default' in field ? field.default : undefined] as const,
  );
  const kernels = dialect.instances.map((options, instance) => {
    const kernelValues = new Map([...defaults, ...Object.entries(options)]);
    checkKernelValues(kernel.manifest, kernelValues, context.format);
    const emit = (record: DecodedRecord): void =>
      void (record.kind === 'item' && dialect.translate(record, instance, state, say));
    return new KernelDecoder(kernel, kernelValues, { ...context, emit, saved: saved?.kernels[instance] });
  });
  return {
    push: (block) => kernels.forEach((decoder) => decoder.push(block)),
    finish: () => kernels.forEach((decoder) => decoder.finish()),
    save: () => ({ state, kernels: kernels.map((decoder) => decoder.save()) }),
  };
}
