import { type DecoderModule, isKernel, loadModule } from '../decode/module.ts';
import { type Block, type CaptureFormat, type Channel } from '../model/block.ts';
import { findChannel } from '../model/channel-choice.ts';
import { isModulePath } from '../model/decoder-spec.ts';
import { LimitError, UsageError } from '../model/errors.ts';
import { fieldsOf, type Form, type Options } from '../model/form.ts';
import { optionOf } from '../model/form-values.ts';
import { formatCount } from '../model/units.ts';
import { Waveform } from '../model/waveform.ts';
import { assetPath } from '../wasm/assets.ts';
import { drawForm, type EntryPoint, type FilledForm, fillForm, type FormKind } from './forms.ts';
import { Op } from './protocol.ts';
import type { Calls } from './sandbox.ts';
import { openScope, settingCalls, withoutSignal } from './scope.ts';
import { fileCalls } from './script-files.ts';
import { entryScript } from './source.ts';

const MAX_EDGES = 20_000_000;
/** What a pattern generator is told that a chunk can hold, in transitions. */
const CHUNK_TRANSITIONS = 1_000_000;

export interface BuildRequest {
  options: Options;
  isDemo: boolean;
  sampleRate: number;
  samples: number;
  channels: Channel[];
}

export interface BuiltSignal extends CaptureFormat {
  sampleRate: number;
  block: Block;
  /** What the script logged as errors. */
  errors: string[];
}

/** The script that builds signals for a decoder: itself, or for a built-in kernel the one that holds its demo. */
export function loadBuilder(name: string): DecoderModule {
  const module = loadModule(name);
  if (!isKernel(module)) return module;
  if (isModulePath(name)) throw new UsageError(`${name} is a kernel, which has no builder. Name a script.`);
  return loadModule(assetPath('decoders', 'demos', `${name}.js`));
}

/** Runs a script's demo builder, its signal builder or, failing that, its pattern generator. */
export function buildSignal(module: DecoderModule, request: BuildRequest): BuiltSignal {
  const { options, sampleRate, samples, channels } = request;
  const [entry, kind] = chooseBuilder(module, { sampleRate, channels }, request.isDemo);
  const { form } = drawForm(module, [kind], options, { sampleRate, channels });
  const format = { sampleRate, channels: withKernelRoles(channels, form, options) };
  const filled = fillForm(module, [kind], options, format);

  const errors: string[] = [];
  const recorder = new SignalRecorder(new Waveform(sampleRate), samples, () => scope.refuel());
  const calls: Calls = {
    ...settingCalls(filled.values),
    ...fileCalls({ module, form: filled.form, isChosen: (id) => filled.values.get(id), open: [] }),
    ...recorder.calls,
    log: (level, message) => void (level === 'error' && errors.push(String(message).slice(0, 1000))),
  };
  const scope = openScope(module, entryScript(module), format, calls, (op, box, text) => {
    if (op !== Op.Hold) return withoutSignal(op, box, text);
    box[1] = recorder.hold(box[1], box[2], box[3]);
  });
  scope.run(entry);
  return {
    sampleRate,
    channels: namedChannels(format.channels, filled),
    block: recorder.waveform.take(samples),
    errors,
  };
}

function chooseBuilder(module: DecoderModule, format: CaptureFormat, isDemo: boolean): [EntryPoint, FormKind] {
  const { entryPoints } = drawForm(module, [], {}, format);
  const hasDemo = entryPoints.includes('on_build_demo_signals');
  if (isDemo && hasDemo) return ['on_build_demo_signals', 'decoder'];
  if (!isDemo && entryPoints.includes('on_build_signals')) return ['on_build_signals', 'signal_builder'];
  if (!isDemo && entryPoints.includes('on_pattern_generate')) return ['on_pattern_generate', 'pattern_generator'];
  throw new UsageError(
    `${module.entry} has no ${isDemo ? 'demo' : 'signal'} builder.${hasDemo ? ' Add --demo for its demo builder.' : ''}`,
  );
}

/** A kernel finds its channels by name, so channels that have only a number are named for its roles. */
function withKernelRoles(channels: Channel[], form: Form, options: Options): Channel[] {
  const named = channels.map((channel) => ({ ...channel }));
  const roles = fieldsOf(form)
    .filter((field) => field.kind === 'channel')
    .filter(({ otherwise }) => otherwise !== 'next-unused');
  const chosen = roles.map(({ id }) => findChannel(named, optionOf(options, id) ?? ''));
  const free = named.filter((channel) => /^D\d+$/.test(channel.name) && !chosen.includes(channel));
  for (const { id, rename = id } of roles) {
    if (optionOf(options, id) === undefined && !findChannel(named, rename) && free.length > 0)
      free.shift()!.name = rename;
  }
  return named;
}

/** Channels take the names that their selectors offer, so that the same decoder finds them again. */
function namedChannels(channels: Channel[], { form, values }: FilledForm): Channel[] {
  const named = channels.map((channel) => ({ ...channel }));
  for (const field of fieldsOf(form).reverse()) {
    const name = field.kind === 'channel' ? field.rename?.trim() : undefined;
    const channel = named[Number(values.get(field.id))];
    if (channel && name && !/^\d+$/.test(name) && !named.some((other) => other.name === name)) channel.name = name;
  }
  return named;
}

type Hold = [channel: number, level: number, count: number];

/** The `builder_*` calls. Pin set-up has no meaning without hardware, and is ignored. */
class SignalRecorder {
  /** Scripts end their loops on these, so they go on counting past the length; only the stored signal is clipped. */
  private readonly positions: number[] = [];
  private readonly loops: { times: number; holds: Hold[] }[] = [];
  /** What has been built since the last chunk was played. */
  private chunk: Hold[] = [];
  private plays = 1;
  private holds = 0;

  constructor(
    readonly waveform: Waveform,
    private readonly length: number,
    private readonly onAdvance: () => void,
  ) {}

  readonly calls: Calls = {
    builder_get_maximum_samples_count: () => this.length,
    builder_add_cycles: (channel, duty, period, cycles) => {
      const high = Math.min(1, Math.max(0, Number(duty))) * Number(period);
      const cycle: Hold[] = [
        [Number(channel), 1, high],
        [Number(channel), 0, Number(period) - high],
      ];
      this.repeat(cycle, Math.ceil(Number(cycles)));
    },
    builder_add_step: (levels, count) => {
      if (Array.isArray(levels))
        levels.slice(0, 64).forEach((level, channel) => this.hold(channel, Number(level) ? 1 : 0, Number(count)));
    },
    builder_loop_start: (times) => void this.loops.push({ times: Number(times) || Infinity, holds: [] }),
    builder_loop_end: () => {
      const loop = this.loops.pop();
      if (loop) this.repeat(loop.holds, loop.times - 1);
    },
    builder_get_loop_level: () => this.loops.length,
    builder_get_max_chunk_size: () => CHUNK_TRANSITIONS,
    builder_get_remaining_trs: () => Math.max(0, CHUNK_TRANSITIONS - this.chunk.length),
    builder_set_repeat_count: (times) => void (this.plays = Number(times) || Infinity),
    builder_start_chunk: () => {
      this.repeat(this.chunk.splice(0), this.plays - 1);
      this.chunk = [];
      return this.positions.some((position) => position >= this.length);
    },
  };

  /** Returns the channel's position. */
  hold(channel: number, level: number, count: number): number {
    const position = this.positions[channel] ?? 0;
    if (!(count > 0 && channel >= 0 && channel < 64)) return Math.floor(position + 1e-6);
    if (position < this.length) {
      if (++this.holds > MAX_EDGES)
        throw new LimitError(`The signal passed the limit of ${formatCount(MAX_EDGES)} pulses. Build fewer samples.`);
      const hold: Hold = [channel, level, count];
      if (this.chunk.length < CHUNK_TRANSITIONS) this.chunk.push(hold);
      for (const loop of this.loops) loop.holds.push(hold);
      this.waveform.hold(...hold);
      if (Math.floor(position + count) > position) this.onAdvance();
    }
    return Math.floor((this.positions[channel] = position + count) + 1e-6);
  }

  private repeat(holds: readonly Hold[], times: number): void {
    const isUnfinished = ([channel, , count]: Hold): boolean =>
      count > 0 && channel >= 0 && channel < 64 && (this.positions[channel] ?? 0) < this.length;
    for (; times > 0 && holds.some(isUnfinished); times--) for (const hold of holds) this.hold(...hold);
    if (Number.isFinite(times)) for (const [channel, level, count] of holds) this.hold(channel, level, count * times);
  }
}
