// What all alerts share: how one is raised, and the options for that.
import type { FormValue } from '../model/form.ts';
import type { Fields } from '../model/records.ts';
import { type Moment, type Rule, type RuleType, type RunningRule, secondsField, textField } from './rule.ts';

export interface Alarm {
  /** False if it came too soon after the last, and was only counted. */
  raise(at: Moment, message: string, fields?: Fields): boolean;
  resolve(at: Moment, message: string): void;
}

export interface Condition<State> extends Omit<Rule<State>, 'start'> {
  watch(state: State, alarm: Alarm): RunningRule;
}

interface AlertType<State> extends Pick<RuleType, 'description' | 'fields'> {
  quietSeconds: number;
  configure(values: Record<string, FormValue>): Condition<State>;
}

interface AlertState<State> {
  raisedUs: number;
  suppressed: number;
  own: State;
}

export function alertType<State>({ description, fields, quietSeconds, configure }: AlertType<State>): RuleType {
  return {
    role: 'alert',
    description,
    fields: [
      ...fields,
      secondsField('quiet', 'After an alert, more are only counted for this long', quietSeconds),
      secondsField('before', 'Samples are pinned from this long before it', 5, 600),
      secondsField('after', 'Samples are pinned until this long after it', 5, 600),
      textField('webhook', "The name of its webhook, or none; by default the stack's first"),
    ],
    configure(values): Rule<AlertState<State>> {
      const { watch, initial, ...reads } = configure(values);
      const { quiet, before, after, webhook } = values as {
        quiet: number;
        before: number;
        after: number;
        webhook: string;
      };
      return {
        ...reads,
        initial: { raisedUs: -Infinity, suppressed: 0, own: initial },
        start: ({ id, state, emit }) =>
          watch(state.own, {
            raise(at, message, details) {
              if (Math.abs(at.timeUs - state.raisedUs) < quiet * 1e6) return (state.suppressed++, false);
              const { suppressed } = state;
              const all = {
                ...details,
                ...(suppressed > 0 && { suppressed }),
                before,
                after,
                ...(webhook && { webhook }),
              };
              emit({ kind: 'event', decoder: id, type: 'alert', sample: at.sample, message, fields: all }, at);
              [state.raisedUs, state.suppressed] = [at.timeUs, 0];
              return true;
            },
            resolve: (at, message) =>
              emit({ kind: 'event', decoder: id, type: 'resolved', sample: at.sample, message }, at),
          }),
      };
    },
  };
}
