import type { Bus } from '../../lib/bus/bus.ts';
import { Lease } from '../../lib/bus/presence.ts';
import { declareSubject } from '../../lib/bus/subjects.ts';
import { ConflictError, UnavailableError } from '../../lib/model/errors.ts';
import type { DeviceSpec } from '../../lib/model/fleet.ts';
import { checkName } from '../../lib/model/names.ts';
import { callOnBus } from '../../lib/rpc/over-nats.ts';
import { Backoff, childOf } from '../../lib/service/waiting.ts';
import { DeviceHealth, type Presence } from '../../proto/generated/tapline/v1/cluster.ts';
import type { Device } from '../../proto/generated/tapline/v1/devices.ts';
import { SettingsServiceService } from '../../proto/generated/tapline/v1/settings.ts';
import { loadDecoders, prepareDecoder, uploadDecoders } from './decoders.ts';
import { type PublishedCapture, publishCapture } from './publish-capture.ts';
import { openSource } from './sources/open.ts';
import type { LoadedDecoder, Source } from './sources/source.ts';

const SETTINGS_PATIENCE_MS = 20_000;

export interface FeedOptions {
  signal: AbortSignal;
  /** True for a device of a fleet file, whose options yield to later changes. */
  isFleet?: boolean;
  onDeclared?(): void;
}

/** One device whose source is open and whose decoders suit it. */
export class Feed {
  private constructor(
    private readonly spec: DeviceSpec,
    readonly source: Source,
    private readonly decoders: LoadedDecoder[],
  ) {}

  /** Finds every mistake that can be found without the bus. */
  static async open(spec: DeviceSpec): Promise<Feed> {
    checkName('device', spec.name);
    const loaded = loadDecoders(spec);
    const source = await openSource(spec, loaded);
    try {
      return new Feed(spec, source, await Promise.all(loaded.map((decoder) => prepareDecoder(decoder, source))));
    } catch (error) {
      source.close();
      throw error;
    }
  }

  /** Claims the device's name and feeds it until the source ends or the signal aborts. */
  async run(bus: Bus, options: FeedOptions): Promise<PublishedCapture & { device: Device }> {
    const { name } = this.spec;
    const health = DeviceHealth.create({ state: 'starting' });
    const lease = new Lease(bus, 'device', () => ({ health }), name);
    const running = childOf(options.signal);
    let rival: Presence | undefined;
    const refusal = ({ pid, host }: Presence): Error =>
      new ConflictError(`${name} is being fed by process ${pid} on ${host}. Stop that one, or choose another name.`);
    try {
      rival = await lease.take((holder) => ((rival = holder), running.abort()));
      if (rival) throw refusal(rival);
      const device = await this.declare(bus, options);
      options.onDeclared?.();
      let capture: PublishedCapture;
      do capture = await publishCapture(bus, name, this.source, health, running.signal);
      while (this.source.isEndless && !capture.failure && !running.signal.aborted);
      if (rival) throw refusal(rival);
      return { ...capture, device };
    } finally {
      running.abort();
      this.source.close();
      await lease.release();
    }
  }

  private async declare(bus: Bus, { signal, isFleet = false }: FeedOptions): Promise<Device> {
    const { name, source } = this.spec;
    const { sampleRate, channels } = this.source;
    const decoders = await uploadDecoders(bus, this.decoders);
    const request = {
      name,
      source,
      sampleRate,
      channels,
      decoders,
      replacesDecoders: isFleet || this.decoders.length > 0,
      keepsChanges: isFleet,
    };
    for (
      const [backoff, deadline] = [new Backoff(200), performance.now() + SETTINGS_PATIENCE_MS];
      ;
      await backoff.wait(signal)
    ) {
      try {
        return (
          await callOnBus(
            bus,
            declareSubject(name),
            SettingsServiceService.declareDevice,
            request,
            'The settings service',
          )
        ).device!;
      } catch (error) {
        if (!(error instanceof UnavailableError) || signal.aborted || performance.now() > deadline) throw error;
      }
    }
  }
}
