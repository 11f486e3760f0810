import { createWriteStream, mkdirSync, mkdtempSync, rmSync } from 'node:fs';
import { basename, join } from 'node:path';
import { pipeline } from 'node:stream/promises';
import { Objm } from '@nats-io/obj';
import { getModule } from '../../lib/bus/modules.ts';
import { BUCKETS, fleetSubject } from '../../lib/bus/subjects.ts';
import type { Uplink } from '../../lib/bus/uplink.ts';
import { specOf } from '../../lib/model/devices.ts';
import {
  ConflictError,
  LimitError,
  messageOf,
  NotFoundError,
  TaplineError,
  UsageError,
} from '../../lib/model/errors.ts';
import { answerOnBus } from '../../lib/rpc/over-nats.ts';
import { log } from '../../lib/service/log.ts';
import { childOf, sleep } from '../../lib/service/waiting.ts';
import {
  HostDeviceRequest,
  HostServiceService,
  SettingsServiceService,
} from '../../proto/generated/tapline/v1/settings.ts';
import { type Hosting, keepHosting } from './keep-hosting.ts';
import { askSettings } from './link.ts';
import { openDriver } from './open-driver.ts';
import type { HostedSpec } from './sources/source.ts';

const MAX_DEVICES = 256;
const POLL_MS = 1000;
/** The gateway stores a device only once it runs, so for this long one may run that is not stored. */
const UNSTORED_MS = 10_000;
/** Whoever can reach the HTTP API may name hardware, but no file of this machine and no code. */
const ALLOWED =
  /^(sim(:[a-z\d]+(:[^/\\]*)?)?|fx2lafw(:[\w.-]+)?|sump:(\/dev\/(tty|cu\.|serial\/by-\w+\/)[\w.:-]+|COM\d+)|sigrok:[\w-]+(:conn=[\d.]+)?|scpi:[\w.:[\]-]+|hardware:[\w-]+(:[\w.:-]*)?)$/;

interface Running {
  stopping: AbortController;
  done: Promise<unknown>;
  /** When it was last known to be wanted; Infinity for a file, which ends by itself. */
  wantedUntil: number;
}

/** Hosts the devices that users add in the web app, and replays the files that they drop there. */
export class AddedDevices {
  private readonly running = new Map<string, Running>();
  private readonly folder: string;

  constructor(
    private readonly bus: Uplink,
    private readonly hosting: Hosting,
  ) {
    // No device can have this name.
    this.folder = join(hosting.spool.folder, '.uploads');
  }

  async run(): Promise<void> {
    const { bus, running } = this;
    const { signal } = this.hosting;
    rmSync(this.folder, { recursive: true, force: true });
    const answering = answerOnBus(bus, fleetSubject('host'), HostServiceService.hostDevice, (request) =>
      this.host(request).then(() => ({})),
    );
    for (; !signal.aborted; await sleep(POLL_MS, signal))
      await this.reconcile().catch((error) => signal.aborted || log('warning', messageOf(error)));
    answering.unsubscribe();
    await Promise.all(Array.from(running.values(), ({ done }) => done));
  }

  private async reconcile(): Promise<void> {
    const { documents } = await askSettings(
      this.bus,
      fleetSubject('documents'),
      SettingsServiceService.listDocuments,
      { prefix: 'added' },
      this.hosting.signal,
    );
    const wanted = documents.map(({ json }) => HostDeviceRequest.create(JSON.parse(json).request));
    for (const [name, running] of this.running) {
      if (wanted.some((request) => request.name === name)) running.wantedUntil = 0;
      else if (performance.now() > running.wantedUntil) running.stopping.abort();
    }
    for (const request of wanted.filter(({ name }) => !this.running.has(name)))
      await this.host(request).catch((error) =>
        log('error', `${request.name}: ${messageOf(error)}`, { device: request.name }),
      );
  }

  private async host(request: HostDeviceRequest): Promise<void> {
    const { name, upload } = request;
    const old = this.running.get(name);
    if (old && (upload || old.wantedUntil === Infinity))
      throw new ConflictError(`${name} is being fed already. Choose another name.`);
    if (!old && this.running.size >= MAX_DEVICES)
      throw new LimitError(`${MAX_DEVICES} devices have been added here already. Use a fleet file for more.`);
    const folder = upload && (mkdirSync(this.folder, { recursive: true }), mkdtempSync(join(this.folder, 'file-')));
    const tidy = (): void => void (folder && rmSync(folder, { recursive: true, force: true }));
    try {
      const spec = await this.specOf(request, folder);
      const driver = await openDriver(spec, this.hosting.plugins);
      old?.stopping.abort();
      await old?.done;
      const stopping = childOf(this.hosting.signal);
      const done = keepHosting(spec, driver, { ...this.hosting, signal: stopping.signal }).finally(() => {
        stopping.abort();
        if (this.running.get(name)?.stopping === stopping) this.running.delete(name);
        tidy();
      });
      this.running.set(name, { stopping, done, wantedUntil: upload ? Infinity : performance.now() + UNSTORED_MS });
    } catch (error) {
      tidy();
      if (error instanceof TaplineError && folder) error.message = error.message.replaceAll(`${folder}/`, '');
      throw error;
    }
  }

  private async specOf(
    { name, source, sampleRate, channels, builder, upload }: HostDeviceRequest,
    folder: string,
  ): Promise<HostedSpec> {
    const spec = { name, source, sampleRate, channelCount: channels, decoders: [], triggers: [], folder };
    const objects = new Objm(this.bus.streams);
    if (upload) {
      const uploads = await objects.open(BUCKETS.uploads);
      const stored = await uploads.get(upload);
      if (!stored) throw new NotFoundError('The upload is gone. Try again.');
      await pipeline(
        stored.data as never as AsyncIterable<Uint8Array>,
        createWriteStream(join(folder, basename(source))),
      );
      await uploads.delete(upload);
      return { ...spec, source: `file:${basename(source)}`, speed: Infinity };
    }
    if (!ALLOWED.test(source) || /\.(m?js|wasm)\b/i.test(source))
      throw new UsageError(
        `"${source}" cannot be added here. Choose sim, fx2lafw, sump:PORT, sigrok:DRIVER, scpi:HOST or hardware:PLUGIN; others need tapline acquire.`,
      );
    if (!builder) return spec;
    const module = await getModule({ modules: await objects.open(BUCKETS.modules) }, builder);
    return { ...spec, builder: { spec: specOf('builder', builder), module } };
  }
}
