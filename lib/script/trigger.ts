import type { Decoder, RunContext, Values } from '../decode/decoder.ts';
import type { DecoderModule } from '../decode/module.ts';
import type { Block } from '../model/block.ts';
import { LimitError, TaplineError } from '../model/errors.ts';
import { openScope, settingCalls } from './scope.ts';
import { entryScript } from './source.ts';

const MAX_STEPS = 1024;

/** One step of a FlexiTrig trigger. Masks are two words, as a block's levels are. */
export interface Step {
  /** The channels that must have the levels in `levels` afterwards, the edge's own included. */
  mask: [number, number];
  levels: [number, number];
  /** The channel that must change; undefined for a step that matches on levels alone. */
  edge: number | undefined;
  /** Bounds on the samples since the step before. */
  earliest: number;
  latest: number;
}

/** Runs a script's `on_build_trigger`. */
export function buildTriggerSteps(module: DecoderModule, values: Values, { id, format, emit }: RunContext): Step[] {
  const steps: Step[] = [];
  const printed: string[] = [];
  let hasPrinted = false;
  const rate = format.sampleRate!;
  const scope = openScope(module, entryScript(module), format, {
    ...settingCalls(new Map(values)),
    flexitrig_append(pattern, min, max) {
      if (steps.length === MAX_STEPS) throw new LimitError(`its trigger passed the limit of ${MAX_STEPS} steps.`);
      const bound = (seconds: unknown, none: number): number =>
        Number(seconds ?? -1) >= 0 ? Number(seconds) * rate : none;
      // Edges are known to the nearest sample, so each bound gives way to the next whole one.
      steps.push({
        ...parsePattern(String(pattern)),
        earliest: Math.floor(bound(min, 0)),
        latest: Math.ceil(bound(max, Infinity)),
      });
      printed.push(`${pattern} ${min} ${max}`);
    },
    flexitrig_print_steps() {
      if (!hasPrinted)
        emit({ kind: 'log', decoder: id, level: 'info', sample: 0, message: `Trigger steps: ${printed.join('; ')}` });
      hasPrinted = true;
    },
  });
  scope.run('on_build_trigger');
  if (steps.length === 0) throw new TaplineError(`${module.entry} built a trigger with no steps. Check its options.`);
  return steps;
}

function parsePattern(pattern: string): Pick<Step, 'mask' | 'levels' | 'edge'> {
  const letters = [...pattern.toUpperCase()].reverse();
  if (!/^[01RFX]{1,64}$/i.test(pattern) || letters.filter((letter) => 'RF'.includes(letter)).length > 1) {
    throw new TaplineError(
      `the trigger step "${pattern.slice(0, 70)}" must be made of 0, 1 and X, with at most one R or F.`,
    );
  }
  const step: Pick<Step, 'mask' | 'levels' | 'edge'> = { mask: [0, 0], levels: [0, 0], edge: undefined };
  for (const [channel, letter] of letters.entries()) {
    if (letter !== 'X') step.mask[channel >> 5] |= 1 << channel;
    if (letter === '1' || letter === 'R') step.levels[channel >> 5] |= 1 << channel;
    if (letter === 'R' || letter === 'F') step.edge = channel;
  }
  return step;
}

interface State {
  steps: Step[];
  /** Undefined before the first block. */
  levels?: [number, number];
  /** How many steps have matched, and when the first and the last of them did. */
  matched: number;
  startedAt: number;
  matchedAt: number;
}

/** Watches for the steps in order, and gives an event each time the last one matches. */
export class TriggerMatcher implements Decoder {
  private readonly state: State;

  constructor(
    buildSteps: () => Step[],
    private readonly context: RunContext,
  ) {
    this.state = (context.saved as State | undefined) ?? {
      steps: buildSteps(),
      matched: 0,
      startedAt: 0,
      matchedAt: 0,
    };
  }

  push({ samples, levels }: Block): void {
    const last = (this.state.levels ??= [levels[0], levels[1]]);
    const changed = [0, 0];
    for (let entry = 0; entry < samples.length; entry++) {
      for (let word = 0; word < 2; word++) {
        changed[word] = last[word] ^ levels[2 * entry + word];
        last[word] = levels[2 * entry + word];
      }
      if (changed[0] !== 0 || changed[1] !== 0) this.change(samples[entry], last, changed);
    }
  }

  finish(): void {}

  save(): unknown {
    return this.state;
  }

  private change(sample: number, levels: number[], changed: number[]): void {
    const { state } = this;
    const { mask, levels: wanted, edge, earliest, latest } = state.steps[state.matched];
    const hasLevels = (levels[0] & mask[0]) === wanted[0] && (levels[1] & mask[1]) === wanted[1];
    const isDue =
      edge === undefined
        ? hasLevels && ((changed[0] & mask[0]) | (changed[1] & mask[1])) !== 0
        : (changed[edge >> 5] & ~(levels[edge >> 5] ^ wanted[edge >> 5]) & (1 << edge)) !== 0;
    const elapsed = sample - state.matchedAt;
    if (state.matched > 0 && (elapsed > latest || (isDue && (!hasLevels || elapsed < earliest)))) {
      // The change that ends one attempt may begin the next.
      state.matched = 0;
      return this.change(sample, levels, changed);
    }
    if (!isDue || !hasLevels) return;
    if (state.matched === 0) state.startedAt = sample;
    state.matchedAt = sample;
    if (++state.matched < state.steps.length) return;
    state.matched = 0;
    this.context.emit({
      kind: 'event',
      decoder: this.context.id,
      type: 'trigger',
      sample,
      message: 'Triggered',
      fields: { start: state.startedAt },
    });
  }
}
