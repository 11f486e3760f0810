import { checkReadings, decode, decoderProperties, ofKind, readings, signalOf } from '../../../test/support/signals.ts';
import { OneWireBuilder } from '../onewire/builder.ts';
import { readDs18b20, romOf } from './builder.ts';

const onBus = (build) => signalOf(1e6, ['OWR'], (wires) => build(new OneWireBuilder(wires, 0)));

decoderProperties(
  readings,
  (sent) => ({
    decoder: 'ds18b20',
    signal: onBus((bus) =>
      sent.forEach(({ temperature, isCorrupt }) => readDs18b20(bus, undefined, temperature, isCorrupt)),
    ),
    check: (records) =>
      checkReadings(
        records,
        sent.map((reading) => ({ ...reading, humidity: undefined })),
        1 / 32,
      ),
  }),
  20,
);

test('gives each sensor a plot of its own', async () => {
  const signal = onBus((bus) => [1, 2, 1].forEach((serial, index) => readDs18b20(bus, romOf(serial), index - 10.125)));
  const points = ofKind(await decode('ds18b20', signal), 'point');
  expect(points.map(({ vac, value }) => [vac, value])).toEqual([
    [0, -10.125],
    [1, -9.125],
    [0, -8.125],
  ]);
  expect(points[1].title).toMatch(/^Temperature 0x..00000000000228$/);
});
