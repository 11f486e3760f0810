import { resolve } from 'node:path';
import { openCapture } from '../../../../lib/capture/open.ts';
import { noSampleRate } from '../../../../lib/decode/kernel/kernel.ts';
import { cutBlocks } from '../../../../lib/model/block.ts';
import { UsageError } from '../../../../lib/model/errors.ts';
import { timeOf } from '../../../../lib/model/time.ts';
import { log } from '../../../../lib/service/log.ts';
import { sleep } from '../../../../lib/service/waiting.ts';
import { type Source, type SourceRequest, TICK_MS, type TimedBlock } from '../source.ts';

/** Replays a capture file once. */
export function openFileSource({ argument, folder, speed = 1, loaded, ...given }: SourceRequest): Source {
  if (argument === '') throw new UsageError('Name the capture to replay: --source file:PATH.');
  const signals = loaded.flatMap(({ spec }) => Object.values(spec.options));
  const file = openCapture(resolve(folder, argument), {
    ...given,
    signals,
    warn: (message) => log('warning', message),
  });
  const { sampleRate, channels, samples, close } = file;
  if (sampleRate === undefined) throw (close(), noSampleRate());
  const samplesPerMs = (sampleRate * speed) / 1000;

  async function* capture(signal: AbortSignal): AsyncGenerator<TimedBlock> {
    const startedAt = performance.now();
    // A replay that outruns the clock is backdated, so that it ends now.
    const leadUs = Math.max(0, 1 - 1 / speed) * ((samples * 1e6) / sampleRate!);
    const clock = { sample: 0, timeUs: Date.now() * 1000 - leadUs, sampleRate: sampleRate! };
    const blocks = file.blocks(channels.map(({ index }) => index));
    for (const block of speed === Infinity ? blocks : cutBlocks(blocks, Math.ceil(samplesPerMs * TICK_MS))) {
      const earlyMs = startedAt + block.end / samplesPerMs - performance.now();
      if (earlyMs > 0) await sleep(earlyMs, signal);
      if (signal.aborted) return;
      yield { ...block, timeUs: timeOf(clock, block.start), clockRate: clock.sampleRate };
    }
  }
  return { sampleRate, channels, isEndless: false, canWait: true, isReplay: true, capture, close };
}
