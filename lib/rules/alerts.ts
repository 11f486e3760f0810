import { RE2JS } from 're2js';
import { messageOf, UsageError } from '../model/errors.ts';
import type { FormValue, NumberField } from '../model/form.ts';
import { LOGGED_SETTINGS_ID } from '../model/names.ts';
import { parseQuantity, withUnit } from '../model/units.ts';
import { alertType, type Condition } from './alarm.ts';
import {
  CHANNEL_FIELD,
  channelOf,
  checkChannel,
  decoderOf,
  type Heard,
  type Moment,
  momentOf,
  secondsField,
  textField,
} from './rule.ts';

const DECODER_FIELD = textField('decoder', "The decoder's id; by default any");
const levelField = (id: string, caption: string): NumberField => ({
  kind: 'number',
  id,
  caption,
  min: -Infinity,
  max: Infinity,
});

interface Excursion {
  /** Its first point, once the value has crossed a limit. */
  first?: { at: Moment; value: number };
  /** Whether it has lasted for the hold time, and whether that was told. */
  isHeld?: boolean;
  isTold?: boolean;
}

export const threshold = alertType<{ excursion: Excursion }>({
  description: 'A channel stays above or below a limit',
  quietSeconds: 0,
  fields: [
    CHANNEL_FIELD,
    levelField('above', 'The upper limit'),
    levelField('below', 'The lower limit'),
    secondsField('hold', 'How long it must stay beyond', 0),
    { ...levelField('hysteresis', 'How far back inside it must come to end'), min: 0, default: 0 },
  ],
  configure(values) {
    const { above = Infinity, below = -Infinity, hold, hysteresis } = values as Record<string, number>;
    const channel = checkChannel(values.channel);
    if (above === Infinity && below === -Infinity) throw new UsageError('it needs a limit. Give above, below or both.');
    if (above - below <= 2 * hysteresis)
      throw new UsageError('no value is within its limits. Set above higher than below, by twice the hysteresis.');
    return {
      channels: [channel],
      decoders: [decoderOf(channel)],
      initial: { excursion: {} },
      watch: (state, alarm) => ({
        hear(heard) {
          const { row, capture } = heard;
          const isBreak = row.kind === 'gap' ? heard.decoder === decoderOf(channel) : false;
          if (isBreak && !state.excursion.isHeld) state.excursion = {};
          if (channelOf(heard) !== channel) return;
          if (!state.excursion.isHeld && state.excursion.first?.at.capture !== capture) state.excursion = {};
          const { excursion } = state;
          const margin = excursion.isHeld ? hysteresis : 0;
          const value = (row.kind === 'point' ? [row.value] : row.values).find(
            (element) => element > above - margin || element < below + margin,
          );
          if (value === undefined) {
            if (excursion.isTold) alarm.resolve(momentOf(heard), `${row.title} is within its limits again`);
            return void (state.excursion = {});
          }
          const first = (excursion.first ??= { at: momentOf(heard), value });
          if (excursion.isHeld || row.timeUs - first.at.timeUs < hold * 1e6) return;
          const limit =
            first.value > above ? `above ${withUnit(above, row.unit)}` : `below ${withUnit(below, row.unit)}`;
          const message = `${row.title} is ${withUnit(first.value, row.unit)}, ${limit}`;
          [excursion.isHeld, excursion.isTold] = [
            true,
            alarm.raise(first.at, message, { channel, value: first.value }),
          ];
        },
      }),
    };
  },
});

/** Raises an alert for each record of a decoder that `describe` has words for. */
function onEach(decoder: FormValue, describe: (heard: Heard) => string | undefined): Condition<undefined> {
  return {
    channels: [],
    decoders: decoder ? [String(decoder)] : [],
    initial: undefined,
    watch: (_, alarm) => ({
      hear(heard) {
        const message = (decoder ? heard.decoder === decoder : !heard.isDerived) ? describe(heard) : undefined;
        if (message !== undefined)
          alarm.raise(momentOf(heard), `${heard.decoder}: ${message.slice(0, 500)}`, { source: heard.decoder });
      },
    }),
  };
}

/** RE2 takes time in proportion to the text, whatever the pattern. */
function compilePattern(pattern: string): RE2JS {
  try {
    return RE2JS.compile(pattern);
  } catch (error) {
    throw new UsageError(`text is no regular expression (${messageOf(error)}). Escape signs with \\.`);
  }
}

export const match = alertType({
  description: 'An item or a packet matches',
  quietSeconds: 10,
  fields: [
    DECODER_FIELD,
    textField('type', 'Its type, such as nack'),
    { kind: 'checkbox', id: 'error', caption: 'Only one that is marked as an error', default: false },
    textField('field', 'A field and its value, such as crc_ok=false'),
    textField('text', 'A regular expression that its text contains'),
  ],
  configure({ decoder, type, error, field, text }) {
    if (!type && !error && !field && !text)
      throw new UsageError('it would match all. Give type, error, field or text.');
    const [, name, wanted] = /^([^=]+)=(.*)$/s.exec(String(field)) ?? [];
    if (field && !name) throw new UsageError(`field cannot be "${field}": write NAME=VALUE, such as crc_ok=false.`);
    const pattern = text ? compilePattern(String(text)) : undefined;
    return onEach(decoder, ({ row }) => {
      if (row.kind !== 'item' && row.kind !== 'packet') return undefined;
      if ((type && row.type !== type) || (error && row.status !== 'error' && row.type !== 'error')) return undefined;
      const fields = name || pattern ? JSON.parse(row.fields || '{}') : {};
      if (name && String(fields[name]) !== wanted && fields[name] !== (parseQuantity(wanted) ?? NaN)) return undefined;
      return !pattern || pattern.matcher(String(fields.text ?? row.text[0] ?? '')).find()
        ? (row.text[0] ?? row.type)
        : undefined;
    });
  },
});

export const trigger = alertType({
  description: "A script's trigger fires",
  quietSeconds: 10,
  fields: [{ ...DECODER_FIELD, caption: "The trigger's id; by default any" }],
  configure: ({ decoder }) =>
    onEach(decoder, ({ row }) => (row.kind === 'event' && row.type === 'trigger' ? row.text[0] : undefined)),
});

export const gap = alertType({
  description: 'Samples are lost',
  quietSeconds: 10,
  fields: [DECODER_FIELD],
  configure: ({ decoder }) =>
    onEach(decoder, ({ row }) => (row.kind === 'gap' ? `a gap, since ${row.text[0]}` : undefined)),
});

export const silence = alertType<{ heardUs?: number; last?: Moment; isSilent?: boolean; isTold?: boolean }>({
  description: 'Nothing is decoded for a time',
  quietSeconds: 0,
  fields: [DECODER_FIELD, { ...secondsField('for', 'How long', 60), min: 0.5 }],
  configure: ({ decoder, for: seconds }) => ({
    channels: [],
    decoders: decoder ? [String(decoder)] : [],
    initial: {},
    watch: (state, alarm) => ({
      hear(heard, nowUs) {
        const counts = decoder ? heard.decoder === decoder : !heard.isDerived && heard.decoder !== LOGGED_SETTINGS_ID;
        if (!counts || ['gap', 'log', 'event'].includes(heard.row.kind)) return;
        Object.assign(state, { heardUs: nowUs, last: momentOf(heard), isSilent: false });
        if (state.isTold) alarm.resolve(state.last!, 'Records are coming again');
        state.isTold = false;
      },
      tick(nowUs) {
        const dueUs = (state.heardUs ??= nowUs) + Number(seconds) * 1e6;
        if (state.isSilent || nowUs < dueUs) return state.isSilent ? undefined : dueUs;
        // It is put where the silence began, which is what its samples and its link should show.
        const at = state.last ?? { capture: 'clock', sample: 0, timeUs: state.heardUs };
        [state.isSilent, state.isTold] = [
          true,
          alarm.raise(at, `Nothing came from ${decoder || 'any decoder'} for ${seconds} s`),
        ];
        return undefined;
      },
    }),
  }),
});
