import { checkReadings, decoderProperties, readings, signalOf } from '../../../test/support/signals.ts';
import { I2cBuilder } from '../i2c/builder.ts';
import { measureSht2x } from './builder.ts';

decoderProperties(
  readings,
  (drawn) => {
    const sent = drawn.flatMap((reading) =>
      ['temperature', 'humidity'].map((quantity) => ({
        quantity,
        [quantity]: reading[quantity],
        isCorrupt: reading.isCorrupt,
      })),
    );
    return {
      decoder: 'sht2x',
      signal: signalOf(1e6, ['SCL', 'SDA'], (wires) => {
        const bus = new I2cBuilder(wires, [0, 1]);
        for (const reading of sent) measureSht2x(bus, reading.quantity, reading[reading.quantity], reading.isCorrupt);
      }),
      check: (records) => checkReadings(records, sent, 0.006),
    };
  },
  20,
);
