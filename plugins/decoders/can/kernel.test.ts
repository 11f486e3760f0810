import fc from 'fast-check';
import { decode, decoderProperties, fieldsOf, ofKind, signalOf } from '../../../test/support/signals.ts';
import { CanBuilder, FD_LENGTHS } from './builder.ts';

const DECODER = 'can:nominal_bitrate=500000:fast_bitrate=2000000';
// Runs of equal bits are what stuffing is about, so they are drawn often.
const byte = fc.oneof(fc.nat(255), fc.constantFrom(0, 0xff, 0x1f, 0xe0));
const frames = fc
  .record({
    id: fc.nat(2 ** 29 - 1),
    extended: fc.boolean(),
    fd: fc.boolean(),
    switchesRate: fc.boolean(),
    nonIso: fc.boolean(),
    dlc: fc.nat(15),
    bytes: fc.array(byte, { minLength: 64, maxLength: 64 }),
  })
  .map(({ id, dlc, bytes, ...flags }) => ({
    ...flags,
    id: flags.extended ? id : id % 2048,
    data: bytes.slice(0, FD_LENGTHS[flags.fd ? dlc : dlc % 9]),
  }));

function onBus(build) {
  return signalOf(40e6, ['CAN_RX'], (wires) => {
    const bus = new CanBuilder(wires, 0, 500_000, 2e6);
    bus.hold(1, 12);
    build(bus);
  });
}

decoderProperties(
  fc.array(frames, { minLength: 1, maxLength: 4 }),
  (sent) => ({
    decoder: DECODER,
    signal: onBus((bus) => sent.forEach((frame) => bus.frame(frame))),
    check(records) {
      const expected = sent.map(({ id, extended, fd, data }) => ({
        id,
        extended,
        fd,
        data,
        remote: false,
        crc_ok: true,
        ack: true,
      }));
      expect(fieldsOf(records, 'frame')).toMatchObject(expected);
      expect(fieldsOf(records, 'message', 'packet')).toMatchObject(expected);
    },
  }),
  100,
);

test.each([false, true])('marks a wrong CRC (FD: %s)', async (fd) => {
  const records = await decode(
    DECODER,
    onBus((bus) => bus.frame({ id: 0x123, data: [1, 2], fd, crcError: 4 })),
  );
  expect(ofKind(records, 'item')).toMatchObject([
    { type: 'frame', status: 'error', fields: { id: 0x123, crc_ok: false } },
  ]);
});

test('reads a remote frame that nobody acknowledges', async () => {
  const records = await decode(
    DECODER,
    onBus((bus) => bus.frame({ id: 0x7ff, data: [0, 0], remote: true, unacknowledged: true })),
  );
  expect(fieldsOf(records, 'frame')).toMatchObject([
    { id: 0x7ff, remote: true, dlc: 2, data: [], crc_ok: true, ack: false },
  ]);
});

test('gives an error frame, and then the frame that is sent again', async () => {
  const signal = onBus((bus) => {
    for (const [level, bits] of [
      [0, 2],
      [1, 2],
      [0, 1],
      [1, 3],
      [0, 9],
      [1, 11],
    ])
      bus.hold(level, bits);
    bus.frame({ id: 0x10, data: [7] });
  });
  expect(ofKind(await decode(DECODER, signal), 'item')).toMatchObject([
    { type: 'error', fields: { reason: 'error frame' } },
    { fields: { id: 0x10, data: [7] } },
  ]);
});
