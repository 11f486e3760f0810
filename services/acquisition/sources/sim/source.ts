import type { Block } from '../../../../lib/model/block.ts';
import { UsageError } from '../../../../lib/model/errors.ts';
import { timeOf } from '../../../../lib/model/time.ts';
import { Waveform } from '../../../../lib/model/waveform.ts';
import { sleep } from '../../../../lib/service/waiting.ts';
import { loadDecoders } from '../../analyzer/decoders.ts';
import type { Source, SourceRequest, TimedBlock } from '../source.ts';
import { tickAfter } from './ticks.ts';
import { channelsFor, type Traffic, trafficFor } from './traffic.ts';

const DEFAULT_RATE = 4e6;
/** Further than this from the wall clock, as after a laptop's sleep, the simulator starts a new capture. */
const MAX_CLOCK_ERROR_MS = 5000;
const MAX_NAP_MS = 300;
const MAX_SPEED = 1000;

/** An analyzer on buses that carry the demo traffic of the decoder after `sim:`, or else of the device's own. */
export async function openSimulator({
  argument,
  loaded,
  folder,
  sampleRate = DEFAULT_RATE,
  channelCount,
  speed = 1,
  builder,
}: SourceRequest): Promise<Source> {
  if (speed > MAX_SPEED) throw new UsageError(`A simulator's speed is a factor of up to ${MAX_SPEED}.`);
  const own = loaded.filter(({ spec }) => spec.role === 'decoder');
  const simulated = builder
    ? [builder]
    : argument === '' && own.length > 0
      ? own
      : loadDecoders({ decoders: [argument || 'sht3x'], triggers: [], folder });
  const channels = channelsFor(simulated, sampleRate, channelCount);
  if (channels.length > (channelCount ?? Infinity))
    throw new UsageError(`That traffic needs ${channels.length} channels.`);
  const traffic = (
    await Promise.all(simulated.map((decoder) => trafficFor(decoder, { sampleRate, channels }, decoder === builder)))
  ).map((bus) => ({ ...bus, intervalSeconds: bus.intervalSeconds / speed }));

  async function* capture(signal: AbortSignal): AsyncGenerator<TimedBlock, string | void> {
    const [startedAt, wallStart] = [performance.now(), Date.now()];
    const clock = { sample: 0, timeUs: wallStart * 1000, sampleRate };
    const { generate, quietUntil } = generator(traffic, sampleRate, wallStart / 1000);
    for (let end = 0; Math.abs(Date.now() - wallStart - (performance.now() - startedAt)) < MAX_CLOCK_ERROR_MS;) {
      const due = Math.floor(((performance.now() - startedAt) * sampleRate) / 1000);
      // What piled up while the bus was away is made a second at a time.
      const isBehind = due > end + sampleRate;
      const timeUs = timeOf(clock, end);
      const wasQuiet = quietUntil() >= due;
      if (due > end) yield { ...generate((end = isBehind ? end + sampleRate : due)), timeUs, clockRate: sampleRate };
      // It knows when the lines next move, and a fleet of them need not wake up before that.
      const quietMs = wasQuiet ? Math.min(MAX_NAP_MS, (1000 * (quietUntil() - end)) / sampleRate) : 0;
      await (isBehind ? sleep(0) : tickAfter(quietMs));
      if (signal.aborted) return;
    }
    return "The host's clock stepped, so a new capture begins.";
  }
  return { sampleRate, channels, isEndless: true, capture };
}

interface Signal {
  /** The samples from where it left off up to `end`. */
  generate(end: number): Block;
  /** No line moves before this sample. */
  quietUntil(): number;
}

function generator(traffic: readonly Traffic[], sampleRate: number, startSeconds: number): Signal {
  const waveform = new Waveform(sampleRate);
  const buses = traffic.map(({ start, ...rest }) => ({ ...rest, addTransaction: start(waveform), dueAt: 0 }));
  let [taken, busyUntil] = [0, 0];
  const quietUntil = (): number => (taken < busyUntil ? taken : Math.min(...buses.map(({ dueAt }) => dueAt)));
  const generate = (end: number): Block => {
    for (;;) {
      const bus = buses.reduce((first, other) => (other.dueAt < first.dueAt ? other : first));
      if (bus.dueAt >= end) return waveform.take((taken = end));
      // Decoders that share wires take turns on them.
      const start = waveform.idleUntil(bus.dueAt, bus.channels);
      bus.addTransaction(startSeconds + start / sampleRate);
      const idleFrom = waveform.idleUntil(start + 1, bus.channels);
      busyUntil = Math.max(busyUntil, idleFrom);
      bus.dueAt = Math.max(bus.dueAt + bus.intervalSeconds * sampleRate, idleFrom);
    }
  };
  return { generate, quietUntil };
}
