import { checkReadings, decode, decoderProperties, ofKind, readings, signalOf } from '../../../test/support/signals.ts';
import { I2cBuilder } from '../i2c/builder.ts';
import { measureSht3x } from './builder.ts';

const onBus = (build) => signalOf(1e6, ['SCL', 'SDA'], (wires) => build(new I2cBuilder(wires, [0, 1])));

decoderProperties(
  readings,
  (sent) => ({
    decoder: 'sht3x',
    signal: onBus((bus) =>
      sent.forEach((reading) => (measureSht3x(bus, reading), bus.transfer(0x50, [0, 1], [1, 2, 3, 4, 5, 6]))),
    ),
    check: (records) => checkReadings(records, sent, 0.002),
  }),
  20,
);

test('accepts the checksum that the datasheet gives for 0xBEEF', async () => {
  const records = await decode(
    'sht3x',
    onBus((bus) => bus.transfer(0x44, [0x24, 0], [0xbe, 0xef, 0x92])),
  );
  expect(ofKind(records, 'point')).toMatchObject([
    { title: 'Temperature', unit: '°C', value: expect.closeTo(85.523, 3) },
  ]);
});

test('plots no status word, and keeps two sensors apart', async () => {
  const signal = onBus((bus) => {
    bus.transfer(0x44, [0xf3, 0x2d], [0xbe, 0xef, 0x92]);
    for (const address of [0x44, 0x45]) measureSht3x(bus, { temperature: 20, humidity: 50, address });
  });
  expect(ofKind(await decode('sht3x', signal), 'point').map(({ title }) => title)).toEqual([
    'Temperature',
    'Humidity',
    'Temperature 0x45',
    'Humidity 0x45',
  ]);
});
