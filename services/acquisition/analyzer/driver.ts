import { blocksSubject } from '../../../lib/bus/subjects.ts';
import { type LoadedDecoder, prepareDecoder } from '../../../lib/decode/prepare.ts';
import { MAX_CHANNELS } from '../../../lib/model/block.ts';
import { declareSetting } from '../../../lib/model/declarations.ts';
import { messageOf, UsageError } from '../../../lib/model/errors.ts';
import type { DeviceSpec } from '../../../lib/model/fleet.ts';
import { formatQuantity } from '../../../lib/model/units.ts';
import { log } from '../../../lib/service/log.ts';
import { Backoff, childOf } from '../../../lib/service/waiting.ts';
import { SampleBlock } from '../../../proto/generated/tapline/v1/samples.ts';
import type {
  ControlRequest,
  ControlResponse,
  DeclareDeviceRequest,
  Setting,
} from '../../../proto/generated/tapline/v1/settings.ts';
import type { Driver, Host } from '../driver.ts';
import type { DeviceLink } from '../link.ts';
import type { Destination } from '../outbox/outbox.ts';
import { openSource } from '../sources/open.ts';
import type { Source } from '../sources/source.ts';
import { loadDecoders, uploadDecoders } from './decoders.ts';
import { publishCapture } from './publish-capture.ts';

/** The options of a source, by the names of their settings. */
const OPTIONS = { sample_rate: 'sampleRate', channels: 'channelCount' } as const;
type Option = keyof typeof OPTIONS;

const valuesOf = ({ sampleRate, channels }: Source): Record<Option, number> => ({
  sample_rate: sampleRate,
  channels: channels.length,
});

/** A logic analyzer, or anything else that gives samples. A change of its settings starts a new capture. */
export class AnalyzerDriver implements Driver {
  readonly destination: Destination;
  readonly isLive: boolean;
  readonly isEndless: boolean;
  private readonly initial: Record<Option, number>;
  private capturing = new AbortController();
  private isWorking = false;
  private reason = '';
  /** A new source on trial: if it fails before its first samples, the one before it comes back. */
  private trial: { previous: Source; settle(failure?: unknown): void } | undefined;
  private host: Host | undefined;

  private constructor(
    private readonly spec: DeviceSpec,
    private source: Source,
    private readonly loaded: LoadedDecoder[],
    private readonly prepared: LoadedDecoder[],
  ) {
    const identify = (message: Uint8Array): string => {
      const { capture, start, last } = SampleBlock.decode(message);
      return `${capture}.${start}.${last}`;
    };
    this.destination = { subject: blocksSubject(spec.name), identify };
    [this.isLive, this.isEndless, this.initial] = [!source.isReplay, source.isEndless, valuesOf(source)];
  }

  static async open(spec: DeviceSpec): Promise<AnalyzerDriver> {
    if (spec.settings)
      throw new UsageError('Only an instrument has settings here. Give an analyzer sample_rate and channels.');
    const loaded = loadDecoders(spec);
    const source = await openSource(spec, loaded);
    return new AnalyzerDriver(
      spec,
      source,
      loaded,
      await Promise.all(loaded.map((decoder) => prepareDecoder(decoder, source))),
    );
  }

  async declaration(link: DeviceLink, isFirst: boolean): Promise<Partial<DeclareDeviceRequest>> {
    const { sampleRate, channels } = this.source;
    if (!isFirst) return { sampleRate, channels, keepsSettings: true };
    const common = { read_only: !this.isEndless, min: 1 };
    const settings = [
      declareSetting('sample_rate', {
        ...common,
        type: 'float',
        unit: 'Hz',
        si: true,
        value: this.initial.sample_rate,
        description: 'Samples a second',
      }),
      declareSetting('channels', {
        ...common,
        type: 'int',
        max: MAX_CHANNELS,
        value: this.initial.channels,
        description: 'How many channels are captured',
      }),
    ].map((setting): Setting => ({ ...setting, restored: true }));
    const given = Object.entries(OPTIONS).flatMap(([name, key]) => (this.spec[key] === undefined ? [] : name));
    return { sampleRate, channels, settings, given, decoders: await uploadDecoders(link, this.prepared) };
  }

  /** A stored value that does not suit is pending, and is refused when the settings service offers it. */
  async adopt(values: Map<string, unknown>): Promise<void> {
    if (!this.isEndless) return;
    const changes = Object.fromEntries(
      Object.entries(OPTIONS).flatMap(([name, key]) =>
        values.get(name) === this.initial[name as Option] ? [] : [[key, values.get(name)]],
      ),
    );
    if (Object.keys(changes).length > 0) this.source = await this.reopen(changes).catch(() => this.source);
  }

  async control({ name, write, lease }: ControlRequest): Promise<Partial<ControlResponse>> {
    if (lease) throw new UsageError(`${this.spec.name} is an analyzer. Choose a device whose source is scpi:.`);
    if (!Object.hasOwn(OPTIONS, name)) throw new UsageError(`${this.spec.name} has nothing named ${name}.`);
    const current = (): number => valuesOf(this.source)[name as Option];
    if (write === undefined || write === current()) return { value: current() };
    const source = await this.reopen({ [OPTIONS[name as Option]]: Math.round(write) });
    const outcome = new Promise((settle) =>
      this.isWorking ? (this.trial = { previous: this.source, settle }) : settle(undefined),
    );
    this.source = source;
    this.reason = `A new capture begins, since ${name} is now ${formatQuantity(write, name === 'channels' ? '' : 'Hz', 9)}.`;
    this.capturing.abort();
    const failure = await outcome;
    if (failure) throw failure;
    return { value: current() };
  }

  async run(host: Host): Promise<void> {
    this.host = host;
    const backoff = new Backoff(5000);
    let declared = this.initial;
    let hasWorked = false;
    do {
      const { source } = this;
      const { signal } = (this.capturing = childOf(host.signal));
      const onSamples = (): void => {
        if (source !== this.source || (this.isWorking && !this.trial)) return;
        [this.isWorking, hasWorked, this.reason] = [true, true, ''];
        this.endTrial();
        backoff.reset();
        if (JSON.stringify(declared) !== JSON.stringify((declared = valuesOf(source)))) host.redeclare();
      };
      try {
        const reason = await publishCapture(host, {
          device: this.spec.name,
          source,
          signal,
          reason: this.reason,
          onSamples,
        });
        if (source === this.source) this.reason = reason ?? '';
      } catch (error) {
        if (!this.isEndless || !(host.isPatient || hasWorked)) throw error;
        if (source === this.source) await this.recover(error, backoff, signal);
      } finally {
        this.capturing.abort();
      }
    } while (this.isEndless && !host.signal.aborted);
    this.endTrial();
    this.source.close?.();
  }

  private async recover(error: unknown, backoff: Backoff, signal: AbortSignal): Promise<void> {
    this.isWorking = false;
    if (this.trial) {
      [this.source, this.reason] = [this.trial.previous, 'The analyzer refused a change, and goes on as before.'];
      return this.endTrial(error);
    }
    Object.assign(this.host!.health, { state: 'failed', problem: messageOf(error) });
    log('error', `${this.spec.name}: ${messageOf(error)}`, { device: this.spec.name });
    await backoff.wait(signal);
  }

  private endTrial(failure?: unknown): void {
    this.trial?.settle(failure);
    this.trial = undefined;
  }

  private reopen(changes: Partial<DeviceSpec>): Promise<Source> {
    return openSource(
      { ...this.spec, sampleRate: this.source.sampleRate, channelCount: this.source.channels.length, ...changes },
      this.loaded,
    );
  }
}
