import fc from 'fast-check';
import { SampleBlock } from '../../proto/generated/tapline/v1/samples.ts';
import { changesOf, signals } from '../../test/support/blocks.ts';
import { seeded } from '../../test/support/signals.ts';
import { decodeSamples, encodeSamples } from './block-codec.ts';

test('any block comes back whole, and never larger than its packed samples', () => {
  const encodings = new Set();
  fc.assert(
    fc.property(fc.oneof(signals(1), signals(2 ** 40)), ({ block, channels }) => {
      const encoded = encodeSamples(block, channels);
      encodings.add(Object.keys(encoded)[0]);
      const bytes = SampleBlock.encode(SampleBlock.create({ start: 0, end: block.end, channels, ...encoded })).finish();
      expect(changesOf([decodeSamples(SampleBlock.decode(bytes))])).toEqual(changesOf([block]));
      expect((encoded.packed ?? encoded.changes).length).toBeLessThanOrEqual(
        block.end * Math.ceil(channels.length / 8),
      );
    }),
    seeded(300),
  );
  expect([...encodings].sort()).toEqual(['changes', 'packed']);
});

test.each([
  {},
  { changes: [0, 1, 5] },
  { changes: [0, 1, 0, 0] },
  { changes: [0, 1, 10, 0] },
  { changes: [3, 1] },
  { packed: [1, 2] },
])('%j is malformed', (encoding) => {
  const bytes = Object.fromEntries(Object.entries(encoding).map(([name, list]) => [name, Uint8Array.from(list)]));
  expect(() => decodeSamples(SampleBlock.create({ start: 0, end: 10, channels: [{ index: 0 }], ...bytes }))).toThrow(
    'malformed',
  );
});
