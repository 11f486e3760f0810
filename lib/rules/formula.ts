import { UsageError } from '../model/errors.ts';
import { type Formula, parseFormula } from '../model/formula.ts';
import { pointOf } from '../model/records.ts';
import {
  channelOf,
  checkChannel,
  decoderOf,
  gapAt,
  type Moment,
  momentOf,
  type Rule,
  type RuleContext,
  type RuleType,
  textField,
} from './rule.ts';

/** How long a point waits for the other channels to reach its time, and how many may wait or be kept of each. */
const PATIENCE_US = 1e6;
const MAX_WAITING = 65_536;
const TICK_US = 100_000;
/** A formula of time alone does not make up for a longer outage. */
const MAX_CATCH_UP_US = 60e6;

/** A value of NaN stands for a gap. */
interface Point extends Moment {
  value: number;
  heardUs: number;
}

type Plot = (context: RuleContext<unknown>, at: Moment, inputs: number[]) => void;

export const formula: RuleType = {
  role: 'derived',
  description: 'A formula over channels and time',
  fields: [
    textField('formula', 'Such as {sht3x/Temperature} * 1.8 + 32; t is the time in seconds'),
    textField('title', "The channel's title; by default the id"),
    textField('unit', 'Its unit'),
    {
      kind: 'number',
      id: 'rate',
      caption: 'Points a second, for time alone',
      min: 1e-3,
      max: 1e4,
      default: 10,
      unit: 'Hz',
    },
  ],

  configure({ formula: text, title, unit, rate }) {
    if (String(text).trim() === '') throw new UsageError('formula is missing. Give one, such as formula=sin(t).');
    const channels: string[] = [];
    const named = String(text).replace(/\{([^{}]*)\}/g, (_, inside: string) => {
      const channel = checkChannel(inside);
      if (!channels.includes(channel)) channels.push(channel);
      return ` channel${channels.indexOf(channel) + 1} `;
    });
    const evaluate: Formula = parseFormula(named, ['t', ...channels.map((_, index) => `channel${index + 1}`)]);
    const plot: Plot = ({ id, emit }, at, inputs) => {
      const value = evaluate((name) => (name === 't' ? at.timeUs / 1e6 : inputs[Number(name.slice(7)) - 1]));
      const vac = { vac: 0, title: String(title) || id, unit: String(unit) };
      if (Number.isFinite(value)) emit(pointOf(id, vac, at.sample, value), at);
    };
    return channels.length > 0 ? overChannels(channels, plot) : overTime(1e6 / Number(rate), plot);
  },
};

function overTime(stepUs: number, plot: Plot): Rule<{ next: number }> {
  const momentAt = (step: number): Moment => ({ capture: 'clock', sample: step, timeUs: Math.round(step * stepUs) });
  return {
    channels: [],
    decoders: [],
    initial: { next: 0 },
    start: (context) => ({
      hear() {},
      tick(nowUs) {
        const { id, state, emit } = context;
        if (nowUs - state.next * stepUs > MAX_CATCH_UP_US) {
          if (state.next > 0) emit(gapAt(id, momentAt(state.next), 'no worker ran it'), momentAt(state.next));
          state.next = Math.ceil(nowUs / stepUs);
        }
        for (; state.next * stepUs <= nowUs; state.next++) plot(context, momentAt(state.next), []);
        return Math.max(state.next * stepUs, nowUs + TICK_US);
      },
    }),
  };
}

/** It gives a point for each of the first channel's, with the latest value of each other at that time. */
function overChannels(channels: string[], plot: Plot): Rule<Point[][]> {
  const decoders = channels.map(decoderOf);
  return {
    channels,
    decoders,
    initial: channels.map(() => []),
    start(context) {
      const [waiting, ...others] = context.state;
      return {
        hear(heard, heardUs) {
          const { kind, value } = heard.row;
          const index = kind === 'point' ? channels.indexOf(channelOf(heard)!) : -1;
          for (const [which, points] of context.state.entries()) {
            if (which === index || (kind === 'gap' && decoders[which] === heard.decoder))
              points.push({ ...momentOf(heard), value: which === index ? value : NaN, heardUs });
          }
        },
        tick(nowUs) {
          const reachedUs = Math.min(...others.map((points) => points.at(-1)?.timeUs ?? -Infinity));
          const cursors = others.map(() => 0);
          let done = 0;
          for (const point of waiting) {
            const isOverdue = nowUs >= point.heardUs + PATIENCE_US || waiting.length - done > MAX_WAITING;
            if (point.timeUs > reachedUs && !isOverdue) break;
            const values = others.map((points, which) => {
              for (; points[cursors[which] + 1]?.timeUs <= point.timeUs; cursors[which]++);
              return points[cursors[which]]?.timeUs <= point.timeUs ? points[cursors[which]].value : NaN;
            });
            if (Number.isNaN(point.value)) context.emit(gapAt(context.id, point, `${channels[0]} has a gap`), point);
            else if (!values.includes(NaN)) plot(context, point, [point.value, ...values]);
            done++;
          }
          waiting.splice(0, done);
          others.forEach((points, which) => points.splice(0, Math.max(cursors[which], points.length - MAX_WAITING)));
          return waiting[0] && waiting[0].heardUs + PATIENCE_US;
        },
      };
    },
  };
}
