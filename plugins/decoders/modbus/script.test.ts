import fc from 'fast-check';
import { decode, decoderProperties, fieldsOf, signalOf } from '../../../test/support/signals.ts';
import { UartBuilder } from '../uart/builder.ts';
import { modbusFrame } from './builder.ts';

const frames = fc.record({
  unit: fc.integer({ min: 1, max: 247 }),
  function: fc.constantFrom(8, 17, 43, 65),
  data: fc.array(fc.nat(255), { maxLength: 12 }),
});

function onLine(bursts) {
  return signalOf(1e6, ['RX'], (wires) => {
    const line = new UartBuilder(wires, 0, { baudrate: 19_200, parity: 'even' });
    for (const bytes of bursts) {
      line.hold(1, 3.5 * line.frameBits);
      for (const byte of bytes) line.word(byte);
    }
  });
}
const DECODER = 'modbus:baudrate=19200:parity=even';

decoderProperties(
  fc.array(frames, { minLength: 1, maxLength: 4 }),
  (sent) => ({
    decoder: DECODER,
    signal: onLine(sent.map((frame) => modbusFrame(frame.unit, frame.function, frame.data))),
    check: (records) =>
      expect(fieldsOf(records, 'frame')).toEqual(sent.map((frame) => ({ ...frame, line: 'rx', crc_ok: true }))),
  }),
  20,
);

test('splits frames that follow each other with no silence, marks a wrong CRC, and drops a frame that the end cuts off', async () => {
  const request = [0x11, 0x03, 0x00, 0x6b, 0x00, 0x03, 0x76, 0x87];
  const signal = onLine([[...request, ...modbusFrame(0x11, 3, [2, 0, 9])], request.with(3, 0x6c), request.slice(0, 6)]);
  expect(fieldsOf(await decode(DECODER, signal), 'frame')).toMatchObject([
    { unit: 0x11, function: 3, data: [0, 0x6b, 0, 3], crc_ok: true },
    { data: [2, 0, 9], crc_ok: true },
    { crc_ok: false },
  ]);
});
