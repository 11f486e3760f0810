import fc from 'fast-check';
import { decoderProperties, fieldsOf, signalOf, valuesOf } from '../../../test/support/signals.ts';
import { I2sBuilder } from './builder.ts';

const frames = fc.array(fc.tuple(fc.integer(), fc.integer()), { minLength: 1, maxLength: 8 });

decoderProperties(fc.tuple(frames, fc.constantFrom(8, 16, 24, 32)), ([drawn, bits]) => {
  const sent = drawn.map((pair) => pair.map((value) => value >> (32 - bits)));
  return {
    decoder: 'i2s',
    signal: signalOf(12e6, ['SCK', 'WS', 'SD'], (wires) => {
      const bus = new I2sBuilder(wires, [0, 1, 2], bits, 4);
      for (const [left, right] of [[0, 0], ...sent]) bus.frame(left, right);
    }),
    check(records) {
      // The first word's start is not seen, so of the leading frame only the right side counts.
      const words = [
        ['right', 0],
        ...sent.flatMap(([left, right]) => [
          ['left', left],
          ['right', right],
        ]),
      ];
      expect(fieldsOf(records, 'word')).toEqual(
        words.map(([side, value]) => ({ side, value: (value + 2 ** bits) % 2 ** bits, bits })),
      );
      expect(valuesOf(records, 'Left')).toEqual(sent.map(([left]) => left));
      expect(fieldsOf(records, 'frame', 'packet')).toEqual(sent.map(([left, right]) => ({ left, right })));
    },
  };
});
