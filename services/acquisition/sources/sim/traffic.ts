import { configure } from '../../../../lib/decode/configure.ts';
import { manifestOf } from '../../../../lib/decode/kernel/kernel.ts';
import { isKernel } from '../../../../lib/decode/module.ts';
import type { LoadedDecoder } from '../../../../lib/decode/prepare.ts';
import {
  type CaptureFormat,
  type Channel,
  levelAt,
  MAX_CHANNELS,
  numberedChannels,
} from '../../../../lib/model/block.ts';
import { UsageError } from '../../../../lib/model/errors.ts';
import { type ChannelField, fieldsOf } from '../../../../lib/model/form.ts';
import { optionOf } from '../../../../lib/model/form-values.ts';
import { buildSignal } from '../../../../lib/script/build-signal.ts';
import { drawForm } from '../../../../lib/script/forms.ts';
import type { Demo, Wires } from '../../../../lib/sdk/wires.ts';
import { demo as can } from '../../../../plugins/decoders/can/demo.ts';
import { demo as dht } from '../../../../plugins/decoders/dht/demo.ts';
import { demo as ds18b20 } from '../../../../plugins/decoders/ds18b20/demo.ts';
import { demo as i2c } from '../../../../plugins/decoders/i2c/demo.ts';
import { demo as i2s } from '../../../../plugins/decoders/i2s/demo.ts';
import { demo as modbus } from '../../../../plugins/decoders/modbus/demo.ts';
import { demo as onewire } from '../../../../plugins/decoders/onewire/demo.ts';
import { demo as pwm } from '../../../../plugins/decoders/pwm/demo.ts';
import { demo as sht2x } from '../../../../plugins/decoders/sht2x/demo.ts';
import { demo as sht3x } from '../../../../plugins/decoders/sht3x/demo.ts';
import { demo as spi } from '../../../../plugins/decoders/spi/demo.ts';
import { demo as uart } from '../../../../plugins/decoders/uart/demo.ts';

/** With the seconds from one transaction to the next; 0 for a signal that never pauses. */
const BUILT_IN = new Map<string, [Demo, number]>([
  ['can', [can, 0.25]],
  ['dht', [dht, 2]],
  ['ds18b20', [ds18b20, 1]],
  ['i2c', [i2c, 0.25]],
  ['i2s', [i2s, 0]],
  ['modbus', [modbus, 0.5]],
  ['onewire', [onewire, 1]],
  ['pwm', [pwm, 0]],
  ['sht2x', [sht2x, 1]],
  ['sht3x', [sht3x, 0.5]],
  ['spi', [spi, 0.25]],
  ['uart', [uart, 0.5]],
]);
/** A script's builder is run once, for this many samples, which are then played again and again. */
const SCRIPT_SAMPLES = 2_000_000;

/** What is on the wires for one decoder. */
export interface Traffic {
  channels: number[];
  intervalSeconds: number;
  /** Gives the function that adds one transaction. */
  start(wires: Wires): (seconds: number) => void;
}

/** The channels that these decoders look for: those that their options name, and else one for each role. */
export function channelsFor(decoders: readonly LoadedDecoder[], sampleRate: number, atLeast = 1): Channel[] {
  const wanted = decoders.flatMap(({ spec, module }) => {
    const format = { sampleRate, channels: numberedChannels(MAX_CHANNELS) };
    const fields = isKernel(module)
      ? manifestOf(module).form
      : fieldsOf(drawForm(module, ['decoder', 'signal_builder'], {}, format).form);
    const roles = fields.filter((field): field is ChannelField => field.kind === 'channel');
    return roles.map(({ id, rename }) => ({ given: optionOf(spec.options, id), role: rename?.trim() || id }));
  });
  const indexOf = (text = ''): number => Number(/^[#D]?(\d+)$/.exec(text)?.[1] ?? NaN);
  const numbered = wanted.map(({ given }) => indexOf(given)).filter((index) => index < MAX_CHANNELS);
  const names: (string | undefined)[] = [];
  for (const index of numbered) names[index] = `D${index}`;
  for (const { given, role } of wanted) {
    const name = given ?? role;
    if (indexOf(given) >= 0 || /^(none|)$/i.test(name) || names.includes(name)) continue;
    const free = [...names, undefined].indexOf(undefined);
    if (free < MAX_CHANNELS) names[free] = name;
  }
  return numberedChannels(Math.max(atLeast, names.length)).map(({ index, name }) => ({
    index,
    name: names[index] ?? name,
  }));
}

export async function trafficFor(
  decoder: LoadedDecoder,
  format: CaptureFormat & { sampleRate: number },
  /** Whether a script's signal builder is meant, though it may also have a demo. */
  isBuilder = false,
): Promise<Traffic> {
  const { spec, module } = decoder;
  const [demo, intervalSeconds] = BUILT_IN.get(spec.name) ?? [];
  if (!demo && isKernel(module))
    throw new UsageError(`${spec.name} has no builder to simulate. Name one that has, such as --source sim:uart.`);
  if (!demo) return scriptTraffic(decoder, format, isBuilder);
  const { channels, values } = await configure(spec, module, format);
  return {
    channels,
    intervalSeconds: intervalSeconds!,
    start: (wires) => demo(wires, (id) => values.get(id) as number),
  };
}

function scriptTraffic(
  { spec, module }: LoadedDecoder,
  format: CaptureFormat & { sampleRate: number },
  isBuilder: boolean,
): Traffic {
  const { entryPoints } = drawForm(module, [], {}, format);
  const isDemo =
    entryPoints.includes('on_build_demo_signals') && !(isBuilder && entryPoints.includes('on_build_signals'));
  const { block } = buildSignal(module, { options: spec.options, isDemo, samples: SCRIPT_SAMPLES, ...format });
  const { samples, end } = block;
  const channels = format.channels
    .map(({ index }) => index)
    .filter((channel) => samples.some((_, entry) => levelAt(block, entry, channel)));
  const play = (wires: Wires): void => {
    for (const channel of channels) {
      samples.forEach((sample, entry) =>
        wires.hold(channel, levelAt(block, entry, channel), (samples[entry + 1] ?? end) - sample),
      );
    }
  };
  return { channels, intervalSeconds: SCRIPT_SAMPLES / format.sampleRate, start: (wires) => () => play(wires) };
}
