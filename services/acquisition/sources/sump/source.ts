import type { Duplex } from 'node:stream';
import { TaplineError, UsageError } from '../../../../lib/model/errors.ts';
import { parseNumber } from '../../../../lib/model/form-values.ts';
import { formatQuantity } from '../../../../lib/model/units.ts';
import { now } from '../clock-mapper.ts';
import type { Chunk } from '../assembler.ts';
import { liveSource } from '../live.ts';
import type { Source, SourceRequest } from '../source.ts';
import { armCommands, dividerOf, inTimeOrder, KEY, OPCODE, parseMetadata, RESET } from './protocol.ts';
import { type OpenPort, openSerialPort, Replies } from './serial.ts';

const BETWEEN_CAPTURES = 'a SUMP analyzer does not sample while it uploads';
const MAX_MEMORY_BYTES = 32 << 20;
/** Some boards reboot when their port is opened, so they are asked several times. */
const GREETINGS = 8;
const REPLY_MS = 300;
const QUIET_MS = 100;
/** So that a slow rate still gives data, and a change takes effect, within seconds. */
const LONGEST_CAPTURE_SECONDS = 5;

/** `sump:PORT[,baud=N][,memory=BYTES]`. The device fills its memory and then uploads it, again and again. */
export function openSump(
  { argument, sampleRate = 1e6, channelCount = 8 }: Pick<SourceRequest, 'argument' | 'sampleRate' | 'channelCount'>,
  openPort: OpenPort = openSerialPort,
): Source {
  const { path, baud = 115_200, memory } = parseArgument(argument);
  if (channelCount > 32) throw new UsageError('A SUMP analyzer has at most 32 channels.');
  dividerOf(sampleRate);
  const unitSize = Math.ceil(channelCount / 8);

  async function* stream(signal: AbortSignal): AsyncGenerator<Chunk> {
    const { port, close } = await openPort(path, baud);
    const replies = new Replies(port, path, signal);
    try {
      const memoryBytes = checkedMemory(await identify(port, replies, path));
      const samples =
        4 *
        Math.max(
          1,
          Math.floor(
            Math.min(Math.min(MAX_MEMORY_BYTES, memoryBytes) / unitSize, LONGEST_CAPTURE_SECONDS * sampleRate) / 4,
          ),
        );
      const durationMs = (1000 * samples) / sampleRate;
      for (;;) {
        const armedAt = now();
        port.write(armCommands(sampleRate, samples, unitSize, memoryBytes));
        const upload = await replies.take(samples * unitSize, durationMs + 2000, 5 * QUIET_MS);
        // With a byte missing, the rest may not even fall on whole samples.
        if (upload.length !== samples * unitSize)
          throw new TaplineError(
            `The analyzer at ${path} sent ${upload.length} of ${samples * unitSize} bytes. Check its cable and its memory size.`,
          );
        const takenAt = { monotonic: armedAt.monotonic + durationMs, wall: armedAt.wall + durationMs };
        yield { bytes: inTimeOrder(upload, unitSize), unitSize, takenAt, gapReason: BETWEEN_CAPTURES };
      }
    } finally {
      if (port.writable) port.write(RESET);
      await close();
    }
  }

  function checkedMemory(metadata: Map<number, string | number>): number {
    const channels = Number(metadata.get(KEY.channels) ?? metadata.get(KEY.channelsShort) ?? 32);
    const topRate = Number(metadata.get(KEY.topRate) ?? Infinity);
    if (channelCount > channels) throw new UsageError(`The analyzer at ${path} has only ${channels} channels.`);
    if (sampleRate > topRate)
      throw new UsageError(`The analyzer at ${path} samples at up to ${formatQuantity(topRate, 'Hz')}.`);
    const bytes = memory ?? Number(metadata.get(KEY.memory));
    if (!bytes)
      throw new UsageError(
        `The analyzer at ${path} does not tell its memory size. Give it as sump:${path},memory=BYTES.`,
      );
    return bytes;
  }
  return liveSource({ sampleRate, channelCount, isEndless: true, stream });
}

function parseArgument(argument: string): { path: string; baud?: number; memory?: number } {
  const [path, ...pairs] = argument.split(',');
  const options = pairs.map((pair) => pair.split('='));
  if (path === '' || options.some(([id]) => id !== 'baud' && id !== 'memory'))
    throw new UsageError('Name the port as sump:/dev/ttyACM0, with ,baud=N or ,memory=BYTES if needed.');
  return {
    path,
    ...Object.fromEntries(
      options.map(([id, text = '']) => [id, parseNumber({ id, min: 16, max: 2 ** 31, integer: true }, text)]),
    ),
  };
}

async function identify(port: Duplex, replies: Replies, path: string): Promise<Map<number, string | number>> {
  for (let greeting = 0; greeting < GREETINGS; greeting++) {
    port.write(Buffer.concat([RESET, Buffer.of(OPCODE.id)]));
    // The rest of an earlier upload may come first.
    if (!/(1ALS|1SLO)$/.test((await replies.take(MAX_MEMORY_BYTES, REPLY_MS, QUIET_MS)).toString('latin1'))) continue;
    port.write(Buffer.of(OPCODE.metadata));
    return parseMetadata(await replies.take(4096, REPLY_MS, QUIET_MS));
  }
  throw new TaplineError(`Nothing at ${path} answers as a SUMP analyzer. Check the port and its baud rate.`);
}
