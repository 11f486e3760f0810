// What every real analyzer needs: edge finding, time stamps, and going on after a fault with a gap.
import { numberedChannels } from '../../../lib/model/block.ts';
import { messageOf } from '../../../lib/model/errors.ts';
import { log } from '../../../lib/service/log.ts';
import { Backoff } from '../../../lib/service/waiting.ts';
import { Assembler, type Chunk } from './assembler.ts';
import { type Source, TICK_MS, type TimedBlock } from './source.ts';

export interface Analyzer {
  sampleRate: number;
  channelCount: number;
  /** False for one that has an end, such as a pipe. It is then not opened again, and can be made to wait. */
  isEndless: boolean;
  /** Opens the hardware and streams until the signal aborts. Any fault is thrown, with its remedy. */
  stream(signal: AbortSignal): AsyncIterable<Chunk>;
}

export function liveSource(analyzer: Analyzer): Source {
  const { sampleRate, channelCount, isEndless } = analyzer;
  const channels = numberedChannels(channelCount);
  /** The stream outlives a capture that a step of the clock has ended. */
  let held: { chunks: AsyncIterator<Chunk>; next: Promise<IteratorResult<Chunk>>; stop: AbortController } | undefined;

  async function* capture(
    signal: AbortSignal,
    onProblem: (problem: string) => void,
  ): AsyncGenerator<TimedBlock, string | void> {
    const stop = held?.stop ?? new AbortController();
    const abort = (): void => stop.abort();
    const chunks = held?.chunks ?? reconnecting(analyzer, stop.signal, onProblem);
    let next = held?.next ?? chunks.next();
    const assembler = new Assembler(sampleRate, channelCount);
    held = undefined;
    signal.addEventListener('abort', abort);
    if (signal.aborted) abort();
    try {
      for (;;) {
        const result = await withinTick(next, assembler.heldSince);
        if (result?.done) break;
        if (result) {
          yield* assembler.add(result.value);
          (next = chunks.next()).catch(() => {});
        }
        if (!result || performance.now() - assembler.heldSince >= TICK_MS || assembler.step) yield* assembler.flush();
        if (!assembler.step) continue;
        held = { chunks, next, stop };
        return `The host's clock stepped by ${Math.round(assembler.step / 1000)} s, so a new capture begins.`;
      }
      yield* assembler.flush();
    } catch (error) {
      yield* assembler.flush();
      throw error;
    } finally {
      signal.removeEventListener('abort', abort);
    }
  }
  return { sampleRate, channels, isEndless, canWait: !isEndless, capture, close: () => held?.stop.abort() };
}

/** Undefined if samples that have been held since `since` must go out before the next ones come. */
function withinTick<Result>(next: Promise<Result>, since: number): Promise<Result | undefined> {
  if (since === Infinity) return next;
  return new Promise((resolve, reject) => {
    const timer = setTimeout(resolve, since + TICK_MS - performance.now(), undefined);
    next.then(resolve, reject).finally(() => clearTimeout(timer));
  });
}

/** A fault before the first samples is thrown. After them the analyzer is opened again, for as long as it takes. */
async function* reconnecting(
  analyzer: Analyzer,
  signal: AbortSignal,
  onProblem: (problem: string) => void,
): AsyncGenerator<Chunk> {
  const backoff = new Backoff(2000);
  let hasWorked = false;
  let gapReason: string | undefined;
  while (!signal.aborted) {
    try {
      for await (const chunk of analyzer.stream(signal)) {
        yield gapReason ? { ...chunk, gapReason } : chunk;
        [hasWorked, gapReason] = [true, undefined];
        backoff.reset();
      }
      return;
    } catch (error) {
      if (signal.aborted) return;
      if (!hasWorked || !analyzer.isEndless) throw error;
      gapReason ??= messageOf(error);
      onProblem(messageOf(error));
      log('warning', messageOf(error));
      await backoff.wait(signal);
    }
  }
}

/** Cuts a stream of bytes at whole samples. Returns how many bytes were left over. */
export async function* wholeSamples(
  stream: AsyncIterable<Uint8Array>,
  unitSize: number,
): AsyncGenerator<Chunk, number> {
  let rest: Uint8Array = new Uint8Array(0);
  for await (const piece of stream) {
    const bytes = rest.length > 0 ? Buffer.concat([rest, piece]) : piece;
    const whole = bytes.length - (bytes.length % unitSize);
    rest = bytes.subarray(whole);
    if (whole > 0) yield { bytes: bytes.subarray(0, whole), unitSize };
  }
  return rest.length;
}
