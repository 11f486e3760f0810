import fc from 'fast-check';
import { cutBlocks } from '../../../lib/model/block.ts';
import { changesOf, signals } from '../../../test/support/blocks.ts';
import { seeded, signalOf } from '../../../test/support/signals.ts';
import { BlockPacer } from './block-pacer.ts';

/** Feeds a 1 kHz signal in ticks of 25 ms. */
function pace(block) {
  const pacer = new BlockPacer();
  const sent = [...cutBlocks([block], 25)].flatMap((tick) =>
    pacer.add({ ...tick, timeUs: 1000 * tick.start, clockRate: 1000 }, tick.end),
  );
  return [...sent, ...pacer.flush()];
}

test('loses no sample and keeps every time', () =>
  fc.assert(
    fc.property(signals(3000), ({ block }) => {
      const sent = pace(block);
      expect(changesOf(sent)).toEqual(changesOf([block]));
      expect(sent.map(({ start, timeUs }) => [start, timeUs])).toEqual(
        [0, ...sent.slice(0, -1).map(({ end }) => end)].map((start) => [start, 1000 * start]),
      );
    }),
    seeded(),
  ));

test('sends an edge at once, then one quiet block, then one a second', () => {
  const { block } = signalOf(1000, ['A'], (wires) => (wires.hold(0, 0, 2510), wires.hold(0, 1, 1200)));
  expect(pace(block).map(({ end }) => end)).toEqual([25, 50, 1050, 2050, 2525, 2550, 3550, 3710]);
});
