import { abbreviated, encodeSamples } from '../../../lib/bus/block-codec.ts';
import { FORMAT_VERSION } from '../../../lib/bus/format.ts';
import { newCaptureId } from '../../../lib/bus/captures.ts';
import { log } from '../../../lib/service/log.ts';
import { SampleBlock } from '../../../proto/generated/tapline/v1/samples.ts';
import type { Host } from '../driver.ts';
import { endTimeOf, type Source, type TimedBlock } from '../sources/source.ts';
import { BlockPacer } from './block-pacer.ts';

const SPOOL_FULL = 'the bus was out of reach and the spool was full';
const RATE_WINDOW_US = 2e6;

export interface CaptureRun {
  device: string;
  source: Source;
  signal: AbortSignal;
  /** Why it begins, if that is worth an event. */
  reason: string;
  onSamples(): void;
}

/** Puts one capture into the outbox, and ends it properly however the source ends. Returns the source's reason for that. */
export async function publishCapture(
  { outbox, health }: Host,
  { device, source, signal, reason, onSamples }: CaptureRun,
): Promise<string | void> {
  const [sampleRate, channels] = [source.sampleRate, abbreviated(source.channels)];
  const capture = newCaptureId();
  const pacer = new BlockPacer();
  const counted = { edges: 0, sinceUs: 0 };
  let latest: TimedBlock | undefined;
  let loss = '';

  function send(block: TimedBlock, last = false): void {
    const { start, end, timeUs, clockRate } = (latest = block);
    const gapReason = loss || block.gapReason || '';
    const message = {
      version: FORMAT_VERSION,
      device,
      capture,
      sampleRate,
      channels,
      start,
      end,
      timeUs,
      clockRate,
      gapReason,
      last,
      captureReason: reason,
    };
    const isTaken = outbox.add(
      SampleBlock.encode({
        ...message,
        ...(block.dense ? { packed: block.dense.packed } : encodeSamples(block, channels)),
      }).finish(),
      last,
    );
    if (!isTaken && !loss) log('error', `${device} is losing samples: ${SPOOL_FULL}.`);
    [loss, reason] = isTaken ? ['', ''] : [SPOOL_FULL, reason];
  }

  function note(block: TimedBlock): void {
    const lastSeenUs = Date.now() * 1000;
    Object.assign(health, { state: 'acquiring', problem: '', capture, samples: block.end, lastSeenUs });
    counted.edges += block.dense?.changes ?? block.samples.length - 1;
    const elapsedUs = endTimeOf(block) - (counted.sinceUs ||= block.timeUs);
    if (elapsedUs < RATE_WINDOW_US) return;
    health.edgesPerSecond = Math.round((1e6 * counted.edges) / elapsedUs);
    Object.assign(counted, { edges: 0, sinceUs: endTimeOf(block) });
  }

  const blocks = source.capture(signal, (problem) =>
    Object.assign(health, { state: 'reconnecting', problem, edgesPerSecond: 0 }),
  );
  try {
    for (;;) {
      const { done, value } = await blocks.next();
      if (done) return value;
      onSamples();
      note(value);
      for (const block of pacer.add(value)) send(block);
      if (source.canWait) await outbox.room(signal);
    }
  } finally {
    for (const block of pacer.flush()) send(block);
    if (latest)
      send({ ...latest, start: latest.end, timeUs: endTimeOf(latest), gapReason: '', dense: undefined }, true);
  }
}
