import { randomBytes } from 'node:crypto';
import { encodeSamples } from '../../lib/bus/block-codec.ts';
import { type Bus, FORMAT_VERSION } from '../../lib/bus/bus.ts';
import { blocksSubject } from '../../lib/bus/subjects.ts';
import { messageOf, UnavailableError } from '../../lib/model/errors.ts';
import { timeOf } from '../../lib/model/time.ts';
import { log } from '../../lib/service/log.ts';
import { Backoff } from '../../lib/service/waiting.ts';
import type { DeviceHealth } from '../../proto/generated/tapline/v1/cluster.ts';
import { SampleBlock } from '../../proto/generated/tapline/v1/samples.ts';
import { BlockPacer } from './block-pacer.ts';
import type { Source, TimedBlock } from './sources/source.ts';

/** Shorter than the two minutes in which JetStream recognises a block that it is sent twice. */
const PATIENCE_MS = 60_000;

export interface PublishedCapture {
  /** The place of its last block in the stream; 0 if it had no samples. */
  lastBlock: number;
  /** What ended it early. The blocks before that are on the bus. */
  failure?: unknown;
}

/** Puts one capture on the bus, and ends it properly however the source ends. */
export async function publishCapture(
  bus: Bus,
  device: string,
  source: Source,
  health: DeviceHealth,
  signal: AbortSignal,
): Promise<PublishedCapture> {
  const { sampleRate, channels } = source;
  const capture = `${new Date().toISOString().replace(/[-:]|\.\d+/g, '')}-${randomBytes(3).toString('hex')}`;
  const common = { version: FORMAT_VERSION, device, capture, sampleRate, channels, gapReason: '', last: false };
  const pacer = new BlockPacer(sampleRate);
  let latest: TimedBlock | undefined;
  let failure: unknown;

  async function sendAll(blocks: TimedBlock[]): Promise<void> {
    for (const block of blocks) {
      const { start, end, timeUs, gapReason = '' } = (latest = block);
      await send(bus, { ...common, start, end, timeUs, gapReason, ...encodeSamples(block, channels) }, signal);
      Object.assign(health, { state: 'acquiring', problem: '', capture, samples: end });
    }
  }
  async function* untilFailure(): AsyncGenerator<TimedBlock> {
    try {
      yield* source.capture(signal);
    } catch (error) {
      failure = error;
    }
  }

  for await (const block of untilFailure()) await sendAll(pacer.add(block));
  await sendAll(pacer.flush());
  if (!latest) return { lastBlock: 0, failure };
  const { start, end } = latest;
  const timeUs = timeOf({ sample: start, timeUs: latest.timeUs, sampleRate }, end);
  return { lastBlock: await send(bus, { ...common, start: end, end, timeUs, last: true }, signal), failure };
}

async function send({ streams }: Bus, block: SampleBlock, signal: AbortSignal): Promise<number> {
  const bytes = SampleBlock.encode(block).finish();
  const [backoff, deadline] = [new Backoff(), performance.now() + PATIENCE_MS];
  for (;;) {
    try {
      return (
        await streams.publish(blocksSubject(block.device), bytes, {
          msgID: `${block.capture}.${block.start}`,
          timeout: 3000,
        })
      ).seq;
    } catch (error) {
      const problem = `The bus does not take the samples of ${block.device} (${messageOf(error)}).`;
      if (signal.aborted || performance.now() > deadline)
        throw new UnavailableError(`${problem} Those from number ${block.start} on were not sent.`);
      if (backoff.isPersistent) log('warning', `${problem} Still trying.`);
      await backoff.wait(signal);
    }
  }
}
