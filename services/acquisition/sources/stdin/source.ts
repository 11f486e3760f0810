import { addAbortSignal } from 'node:stream';
import { UsageError } from '../../../../lib/model/errors.ts';
import { log } from '../../../../lib/service/log.ts';
import type { Chunk } from '../assembler.ts';
import { liveSource, wholeSamples } from '../live.ts';
import type { Source, SourceRequest } from '../source.ts';

/** Raw samples on standard input, until it ends. */
export function openStdin({ sampleRate, channelCount = 8 }: SourceRequest): Source {
  if (sampleRate === undefined) throw new UsageError('Raw samples do not say their rate. Give it with --sample-rate.');
  async function* stream(signal: AbortSignal): AsyncGenerator<Chunk> {
    const leftOver = yield* wholeSamples(addAbortSignal(signal, process.stdin), Math.ceil(channelCount / 8));
    if (leftOver > 0) log('warning', 'The input ends in a part of a sample, which is dropped.');
  }
  return liveSource({ sampleRate, channelCount, isEndless: false, stream });
}
