import { CanBuilder } from '../../plugins/decoders/can/builder.ts';
import { I2cBuilder } from '../../plugins/decoders/i2c/builder.ts';
import { UartBuilder } from '../../plugins/decoders/uart/builder.ts';
import { decode, ofKind, setUp, signalOf, valuesOf } from '../../test/support/signals.ts';

const can = signalOf(8e6, ['CAN_RX'], (wires) => {
  const bus = new CanBuilder(wires, 0, 1e6);
  bus.hold(1, 12);
  bus.frame({ id: 0x101, data: [0x12, 0xf4, 0x56] });
  bus.frame({ id: 0x102, data: [1, 2, 3] });
  bus.frame({ id: 0x101, data: [9, 9, 9], crcError: 1 });
  bus.frame({ id: 0x101, data: [] });
});

test.each([
  ['length=16', 0xf412],
  ['length=16,signed', -3054],
  ['start=4,length=12,scale=0.1,offset=-40', 350.5],
  ['start=8,length=16,order=big', 0xf456],
  ['start=3,length=12,order=dbc', 0x2f4],
])('a CAN signal with %s is %d, and frames that are bad or too short give no point', async (layout, value) => {
  expect(valuesOf(await decode(`can:plot.S=frame.data,id=0x101,${layout}`, can), 'S')).toEqual([value]);
});

test('an I2C register', async () => {
  const signal = signalOf(1e6, ['SCL', 'SDA'], (wires) => {
    const bus = new I2cBuilder(wires, [0, 1]);
    for (const register of [0, 3]) bus.transfer(0x48, [register], [0xe7, 0x80]);
  });
  const records = await decode(
    'i2c:plot.T=transfer.read,address=0x48,register=0,length=16,order=big,signed,scale=0.00390625,unit=°C',
    signal,
  );
  expect(ofKind(records, 'point')).toMatchObject([{ title: 'T', unit: '°C', value: -24.5 }]);
});

test('a number in a line of UART text', async () => {
  const signal = signalOf(1e6, ['RX'], (wires) => {
    const line = new UartBuilder(wires, 0, { baudrate: 115_200 });
    line.hold(1, 5);
    for (const code of Buffer.from('n=1 v=-3.5e1\r\nboot\r\nn=2 v: 0x10\r\n')) line.word(code);
  });
  expect(valuesOf(await decode('uart:plot.V=message.text,after= v', signal), 'V')).toEqual([-35, 16]);
});

test.each([
  ['frames.data', /reads "frames". Choose from: frame/],
  ['frame.data,idd=1', /"idd" is neither a field/],
  ['data', /write a plot as/],
])('%s is refused', (plot, message) => expect(setUp(`can:plot.S=${plot}`, can)).rejects.toThrow(message));
