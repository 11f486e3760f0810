import { buffer } from 'node:stream/consumers';
import { TaplineError, UsageError } from '../../../../lib/model/errors.ts';
import { formatQuantity } from '../../../../lib/model/units.ts';
import type { Chunk } from '../assembler.ts';
import { liveSource, wholeSamples } from '../live.ts';
import type { Source, SourceRequest } from '../source.ts';
import { askSigrok, runSigrok, scanSigrok } from './cli.ts';

const PROBE_SAMPLES = 1024;
const QUIET_MS = Number(process.env.TAPLINE_SIGROK_QUIET_MS) || 10_000;
const BETWEEN_CAPTURES = 'this analyzer cannot stream, and does not sample while it uploads';
/** Text that sigrok-cli puts around its samples. Samples can spell anything, so only the two ends are looked at. */
const PREAMBLES = ['META samplerate: ', 'FRAME-BEGIN\n'];
const TRAILER = Buffer.from('FRAME-END\n');

/** Any analyzer that sigrok has a driver for, through sigrok-cli. Its first channels are taken, in their order. */
export function openSigrok({
  argument: driver,
  sampleRate = 1e6,
  channelCount = 8,
}: Pick<SourceRequest, 'argument' | 'sampleRate' | 'channelCount'>): Source {
  if (!/^\w[\w-]*(:\S+)?$/.test(driver))
    throw new UsageError('Name the driver as sigrok:demo or sigrok:ols:conn=/dev/ttyACM0. sigrok-cli -L lists them.');
  const setUp = ['-d', driver, '-c', `samplerate=${sampleRate}`];

  async function chooseChannels(signal: AbortSignal): Promise<string[]> {
    const [device] = await scanSigrok(driver, signal);
    if (!device)
      throw new TaplineError(
        `sigrok-cli finds no device for ${driver}. Check its cable; a serial one needs :conn=PORT.`,
      );
    // An analog channel would print lines of text between the samples.
    const logic = device.channels.filter((name) => !/^A\d+$/.test(name));
    if (logic.length < channelCount)
      throw new UsageError(`${device.description} has only ${logic.length} logic channels.`);
    return logic.slice(0, channelCount);
  }

  async function* stream(signal: AbortSignal): AsyncGenerator<Chunk> {
    const capture = [...setUp, '-C', (await chooseChannels(signal)).join(), '-O', 'binary'];
    const actual = Number(String(await askSigrok([...setUp, '--get', 'samplerate'], signal)));
    if (actual > 0 && actual !== sampleRate)
      throw new UsageError(
        `${driver} cannot sample at ${formatQuantity(sampleRate, 'Hz', 9)}; it offers ${formatQuantity(actual, 'Hz', 9)}.`,
      );
    const samplesOf = (length: string[], quietMs = QUIET_MS): AsyncGenerator<Buffer> =>
      withoutText(runSigrok([...capture, ...length], quietMs, signal));
    // The size of a sample is not announced.
    const unitSize = (await buffer(samplesOf(['--samples', String(PROBE_SAMPLES)]))).length / PROBE_SAMPLES;
    if (!Number.isInteger(unitSize) || 8 * unitSize < channelCount || unitSize > 8) {
      throw new TaplineError(
        `${driver} gave ${unitSize * PROBE_SAMPLES} bytes for ${PROBE_SAMPLES} samples, so they are not plain logic samples.`,
      );
    }
    try {
      yield* wholeSamples(samplesOf(['--continuous']), unitSize);
    } catch (error) {
      if (!/continuous sampling/.test(String(error))) throw error;
      while (!signal.aborted) {
        const bytes = await buffer(samplesOf(['--samples', String(Math.min(sampleRate, 1e7))], 60_000));
        if (bytes.length < unitSize) break;
        yield {
          bytes: bytes.subarray(0, bytes.length - (bytes.length % unitSize)),
          unitSize,
          gapReason: BETWEEN_CAPTURES,
        };
      }
    }
    if (!signal.aborted)
      throw new TaplineError(
        `sigrok-cli stopped capturing from ${driver}, as after an overrun or with a cable pulled.`,
      );
  }
  return liveSource({ sampleRate, channelCount, isEndless: true, stream });
}

export async function* withoutText(pieces: AsyncIterable<Buffer>): AsyncGenerator<Buffer> {
  let held: Buffer = Buffer.alloc(0);
  let [isPastPreamble, isFramed] = [false, false];
  for await (const piece of pieces) {
    held = held.length > 0 ? Buffer.concat([held, piece]) : piece;
    while (!isPastPreamble) {
      const head = held.toString('latin1', 0, 64);
      const line = /^(META samplerate: \d+|FRAME-BEGIN)\n/.exec(head)?.[0];
      if (!line) {
        isPastPreamble = !PREAMBLES.some((text) => text.startsWith(head)) && !/^META samplerate: \d{1,20}$/.test(head);
        break;
      }
      isFramed ||= line.startsWith('FRAME');
      held = held.subarray(line.length);
    }
    const ready = isPastPreamble ? held.length - (isFramed ? TRAILER.length : 0) : 0;
    if (ready <= 0) continue;
    yield held.subarray(0, ready);
    held = held.subarray(ready);
  }
  if (held.length > 0 && !(isFramed && held.equals(TRAILER))) yield held;
}
