import fc from 'fast-check';
import { decode, decoderProperties, fieldsOf, ofKind, signalOf } from '../../../test/support/signals.ts';
import { I2cBuilder } from './builder.ts';

const bytes = fc.array(fc.nat(255), { maxLength: 6 });
const transfers = fc.array(fc.record({ address: fc.nat(0x77), written: bytes, read: bytes }), {
  minLength: 1,
  maxLength: 4,
});
const onBus = (build, rate = 1e6) =>
  signalOf(rate, ['SCL', 'SDA'], (wires) => build(new I2cBuilder(wires, [0, 1]), wires));

decoderProperties(fc.tuple(transfers, fc.integer({ min: 4e5, max: 24e6 })), ([sent, rate]) => ({
  decoder: 'i2c',
  signal: onBus((bus) => sent.forEach(({ address, written, read }) => bus.transfer(address, written, read)), rate),
  check(records) {
    expect(fieldsOf(records, 'transfer', 'packet')).toMatchObject(sent);
    expect(fieldsOf(records, 'data')).toEqual(
      sent.flatMap(({ written, read }) => [
        ...written.map((value) => ({ value, read: false })),
        ...read.map((value) => ({ value, read: true })),
      ]),
    );
  },
}));

test('ignores what comes before the first start, and a byte that the end cuts off', async () => {
  const signal = onBus((bus) => {
    bus.byte(0x55);
    bus.start();
    bus.byte(0x90, false);
    for (const level of [1, 0, 1]) bus.bit(level);
  });
  expect(ofKind(await decode('i2c', signal), 'item').map(({ type }) => type)).toEqual(['start', 'address', 'nack']);
});

test('reads the new level of SDA when it changes on the sample that SCL rises', async () => {
  const signal = onBus((bus, wires) => {
    bus.start();
    let sda = 0;
    for (const level of [1, 0, 1, 0, 0, 1, 0, 1, 0]) {
      wires.hold(0, 0, 5);
      wires.hold(1, sda, 5);
      wires.hold(0, 1, 5);
      wires.hold(1, (sda = level), 5);
    }
  });
  expect(fieldsOf(await decode('i2c', signal), 'address')).toEqual([{ address: 0x52, read: true }]);
});
