import { builtWasm } from '../wasm/assets.ts';
import {
  CHANNEL_FIELD,
  channelOf,
  checkChannel,
  decoderOf,
  gapAt,
  momentOf,
  type Rule,
  type RuleType,
  textField,
} from './rule.ts';

const MAX_LINES = 8192;
/** Points that lie within this share of their spacing from an even grid are taken as they are. */
const JITTER = 0.1;

/** The coefficients of each window, as a sum of cosines. */
const WINDOWS: Record<string, number[]> = {
  hann: [0.5, 0.5],
  hamming: [0.54, 0.46],
  blackman: [0.42, 0.5, 0.08],
  flattop: [0.21557895, 0.41663158, 0.277263158, 0.083578947, 0.006947368],
  rectangular: [1],
};

interface Kernel {
  memory: WebAssembly.Memory;
  buffer(): number;
  transform(size: number): void;
}
let kernel: Kernel | undefined;

/** Gives the function that finds the amplitude of each line, such that a sine of amplitude 1 reads 1. */
export function spectrumFor(window: string, size: number): (values: readonly number[]) => number[] {
  kernel ??= new WebAssembly.Instance(builtWasm('fft.wasm')).exports as unknown as Kernel;
  const { memory, buffer, transform } = kernel;
  const weights = Float64Array.from({ length: size }, (_, index) =>
    WINDOWS[window].reduce((sum, part, k) => sum + (-1) ** k * part * Math.cos((2 * Math.PI * k * index) / size), 0),
  );
  const gain = weights.reduce((sum, weight) => sum + weight);
  return (values) => {
    const numbers = new Float64Array(memory.buffer, buffer(), size);
    for (let index = 0; index < size; index++) numbers[index] = values[index] * weights[index];
    transform(size);
    return Array.from(numbers.subarray(0, size / 2), (magnitude, line) => ((line === 0 ? 1 : 2) * magnitude) / gain);
  };
}

function onEvenGrid(times: readonly number[], values: readonly number[], spacing: number): readonly number[] {
  if (times.every((time, index) => Math.abs(time - times[0] - index * spacing) <= JITTER * spacing)) return values;
  let at = 0;
  return times.map((_, index) => {
    const time = times[0] + index * spacing;
    while (at + 2 < times.length && times[at + 1] <= time) at++;
    const share = (time - times[at]) / (times[at + 1] - times[at] || Infinity);
    return values[at] + share * (values[at + 1] - values[at]);
  });
}

interface State {
  times: number[];
  values: number[];
  capture: string;
  blocks: number;
}

export const fft: RuleType = {
  role: 'derived',
  description: "A channel's amplitude spectrum",
  fields: [
    CHANNEL_FIELD,
    { kind: 'choice', id: 'window', caption: 'The window', choices: Object.keys(WINDOWS), default: 0 },
    {
      kind: 'number',
      id: 'lines',
      caption: 'Lines; a block is twice as many points',
      min: 2,
      max: MAX_LINES,
      default: 256,
      integer: true,
    },
    {
      kind: 'number',
      id: 'overlap',
      caption: 'How much of a block the next repeats',
      min: 0,
      max: 95,
      default: 0,
      unit: '%',
    },
    textField('title', "The channel's title; by default the id"),
  ],

  configure({ channel: text, window, lines, overlap, title }): Rule<State> {
    const [channel, size] = [checkChannel(text), 2 * Number(lines)];
    const advance = Math.max(1, Math.round(size * (1 - Number(overlap) / 100)));
    return {
      channels: [channel],
      decoders: [decoderOf(channel)],
      initial: { times: [], values: [], capture: '', blocks: 0 },
      start({ id, state, emit }) {
        const spectrumOf = spectrumFor(Object.keys(WINDOWS)[Number(window)], size);
        const { times, values } = state;
        const drop = (count: number): void => [times, values].forEach((list) => list.splice(0, count));
        return {
          hear(heard) {
            const { row, capture } = heard;
            if (row.kind === 'gap' && heard.decoder === decoderOf(channel)) {
              drop(size);
              return emit(gapAt(id, momentOf(heard), `${channel} has a gap`), momentOf(heard));
            }
            if (row.kind !== 'point' || channelOf(heard) !== channel) return;
            if (capture !== state.capture) drop(size);
            state.capture = capture;
            values.push(row.value);
            if (times.push(row.timeUs) < size) return;
            const spacingUs = (row.timeUs - times[0]) / (size - 1);
            if (spacingUs > 0) {
              const axis = { start: 0, step: 1e6 / (spacingUs * size), unit: 'Hz' };
              const vac = { decoder: id, vac: 0, title: String(title) || id, unit: row.unit, sample: row.start };
              const spectrum = spectrumOf(onEvenGrid(times, values, spacingUs));
              emit({ kind: 'vector', ...vac, values: spectrum, axis, block: ++state.blocks }, momentOf(heard));
            }
            drop(advance);
          },
        };
      },
    };
  },
};
