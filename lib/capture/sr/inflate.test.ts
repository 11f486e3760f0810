import { constants, crc32, deflateRawSync } from 'node:zlib';
import fc from 'fast-check';
import { seeded } from '../../../test/support/signals.ts';
import { crcOfRepeats } from './crc-repeat.ts';
import { Inflater } from './inflate.ts';

const inflater = new Inflater();

function inflate(compressed, unitSize) {
  let position = 0;
  const read = (into) => {
    const length = compressed.copy(into, 0, position, position + 1000);
    position += length;
    return length;
  };
  const parts = [];
  for (const pieces = inflater.inflate(read, unitSize); ;) {
    const { done, value } = pieces.next();
    if (done) return { ending: value, bytes: Buffer.concat(parts) };
    parts.push(
      Buffer.from(value.bytes),
      value.repeats > 0 ? Buffer.alloc(value.repeats * unitSize, value.unit) : Buffer.alloc(0),
    );
  }
}

// Long runs of short patterns are what the inflater skips, and patterns that are no sample what it must not skip.
const runs = fc.array(fc.tuple(fc.uint8Array({ minLength: 1, maxLength: 9 }), fc.oneof(fc.nat(40), fc.nat(400_000))), {
  maxLength: 12,
});
const contents = runs.map((drawn) => Buffer.concat(drawn.map(([pattern, length]) => Buffer.alloc(length, pattern))));
const options = fc.record({
  level: fc.constantFrom(0, 1, 6, 9),
  strategy: fc.constantFrom(0, constants.Z_FIXED, constants.Z_RLE),
});

test('gives what zlib was given', () =>
  fc.assert(
    fc.property(contents, options, fc.integer({ min: 1, max: 8 }), (content, how, unitSize) => {
      const { ending, bytes } = inflate(deflateRawSync(content, how), unitSize);
      expect([ending, bytes.equals(content)]).toEqual(['done', true]);
    }),
    seeded(300),
  ));

test('gives only true bytes of a stream that is cut short', () =>
  fc.assert(
    fc.property(contents, options, fc.nat(), (content, how, cut) => {
      const compressed = deflateRawSync(content, how);
      const { ending, bytes } = inflate(compressed.subarray(0, cut % compressed.length), 1);
      expect([ending, bytes.equals(content.subarray(0, bytes.length))]).toEqual(['truncated', true]);
    }),
    seeded(100),
  ));

test('the checksum of a skipped run is that of its bytes', () =>
  fc.assert(
    fc.property(fc.uint8Array({ minLength: 1, maxLength: 8 }), fc.nat(50_000), fc.nat(), (unit, times, crc) => {
      expect(crcOfRepeats(crc, unit, times + 1)).toBe(crc32(Buffer.alloc(unit.length * (times + 1), unit), crc));
    }),
    seeded(),
  ));
