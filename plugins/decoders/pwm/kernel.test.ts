import fc from 'fast-check';
import { decoderProperties, fieldsOf, signalOf, valuesOf } from '../../../test/support/signals.ts';
import { PwmBuilder } from './builder.ts';

const width = fc.integer({ min: 1, max: 5000 });

decoderProperties(
  fc.tuple(fc.array(fc.tuple(width, width), { minLength: 2, maxLength: 30 }), fc.nat(1)),
  ([cycles, activeLevel]) => ({
    decoder: `pwm:polarity=active-${activeLevel ? 'high' : 'low'}`,
    signal: signalOf(1e6, ['PWM'], (wires) => {
      const line = new PwmBuilder(wires, 0, activeLevel);
      line.pause(10);
      for (const [active, rest] of cycles) line.cycle(active / (active + rest), active + rest);
    }),
    check(records) {
      // The last cycle never ends.
      const whole = cycles
        .slice(0, -1)
        .map(([active, rest]) => ({ duty: (100 * active) / (active + rest), period: (active + rest) / 1e6 }));
      expect(fieldsOf(records, 'cycle')).toEqual(whole);
      expect(valuesOf(records, 'Duty cycle')).toEqual(whole.map(({ duty }) => duty));
      expect(valuesOf(records, 'Frequency')).toEqual(whole.map(({ period }) => expect.closeTo(1 / period, 6)));
      expect(fieldsOf(records, 'burst', 'packet').reduce((sum, burst) => sum + burst.cycles, 0)).toBe(whole.length);
    },
  }),
);
