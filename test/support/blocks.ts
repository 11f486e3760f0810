// Arbitrary signals, and a form of them that can be compared.
import fc from 'fast-check';
import { BlockBuilder } from '../../lib/model/block-builder.ts';
import { numberedChannels } from '../../lib/model/block.ts';

/** One block on up to 64 channels, with pulses of one sample among pauses of up to `longest`. */
export function signals(longest = 100_000) {
  const step = fc.oneof(
    { weight: 8, arbitrary: fc.integer({ min: 1, max: 4 }) },
    { weight: 1, arbitrary: fc.integer({ min: 1, max: longest }) },
  );
  const changes = fc.array(fc.tuple(step, fc.bigInt(0n, 2n ** 64n - 1n)), {
    minLength: 1,
    maxLength: 200,
    size: 'max',
  });
  return fc.tuple(fc.constantFrom(1, 3, 8, 9, 16, 24, 34, 40, 64), changes).map(([width, drawn]) => {
    const builder = new BlockBuilder();
    let sample = 0;
    for (const [length, bits] of drawn) {
      const levels = BigInt.asUintN(width, bits);
      builder.set(sample, Number(levels & 0xffffffffn), Number(levels >> 32n));
      sample += length;
    }
    return { sampleRate: 24e6, channels: numberedChannels(width), block: builder.take(sample) };
  });
}

/** Each change as [sample, low word, high word], and last the end. It does not depend on how the blocks were cut. */
export function changesOf(blocks) {
  const changes = [];
  let end = 0;
  for (const { samples, levels, ...block } of blocks) {
    for (const [entry, sample] of samples.entries()) {
      const [, low, high] = changes.at(-1) ?? [];
      if (levels[2 * entry] !== low || levels[2 * entry + 1] !== high)
        changes.push([sample, levels[2 * entry], levels[2 * entry + 1]]);
    }
    end = block.end;
  }
  return [...changes, end];
}
