import fc from 'fast-check';
import { checkReadings, decoderProperties, readings, signalOf } from '../../../test/support/signals.ts';
import { DhtBuilder } from './builder.ts';

decoderProperties(
  fc.tuple(readings, fc.constantFrom('am230x', 'dht11')),
  ([sent, device]) => ({
    decoder: `dht:device=${device}`,
    signal: signalOf(1e6, ['SDA'], (wires) => {
      const sensor = new DhtBuilder(wires, 0, device === 'dht11');
      for (const { temperature, humidity, isCorrupt } of sent) sensor.measure(temperature, humidity, isCorrupt);
    }),
    check: (records) => checkReadings(records, sent, 0),
  }),
  20,
);
