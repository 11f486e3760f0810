import { randomUUID } from 'node:crypto';
import { deviceSubject } from '../../lib/bus/subjects.ts';
import { ConflictError, listOf, NotFoundError, TaplineError, UsageError } from '../../lib/model/errors.ts';
import { callOnBus, NobodyThereError } from '../../lib/rpc/over-nats.ts';
import type { SettingValue } from '../../lib/sdk/hardware.d.ts';
import {
  ControlRequest,
  type ControlResponse,
  DeviceServiceService,
  type Setting,
} from '../../proto/generated/tapline/v1/settings.ts';
import type { Stack } from './stack.ts';

const ANSWER_MS = 20_000;
const LEASE = { seconds: 5, renewMs: 1000 };
/** Reads may come a hundred times a second, and the settings are a log that is kept for good. */
const REPORT_MS = 1000;

/** Settings and instruments, for one run or one operation. */
export class Hardware {
  private readonly id = randomUUID();
  private readonly leased = new Set<string>();
  private readonly reportedAt = new Map<string, number>();
  private readonly renewing = setInterval(
    () => this.leased.forEach((device) => this.askLease(device, true).catch(() => {})),
    LEASE.renewMs,
  );
  private isOver = false;

  constructor(
    private readonly stack: Stack,
    readonly measurement: string,
  ) {}

  async get(path: string): Promise<Setting> {
    const setting = (await this.stack.settings.listSettings({ prefix: path })).settings.find(
      (each) => each.path === path,
    );
    if (!setting) throw new NotFoundError(`There is no setting ${path}. tapline settings list shows them all.`);
    return setting;
  }

  async read(path: string): Promise<SettingValue> {
    const [root, device, name] = path.split('/');
    if (!this.reportedAt.has(path)) await this.get(path);
    if (root !== 'hw') throw new UsageError(`${path} belongs to no device, so there is nothing to read it from.`);
    const { value } = await this.control(device, { name, read: true });
    if (performance.now() - (this.reportedAt.get(path) ?? -Infinity) > REPORT_MS) {
      this.reportedAt.set(path, performance.now());
      this.stack.settings.reportValues({ device, values: { [name]: value } }).catch(() => {});
    }
    return value;
  }

  async set(path: string, value: SettingValue): Promise<SettingValue> {
    const [root, device] = path.split('/');
    if (root === 'hw') this.hold(device);
    const request = { writes: [{ path, value }], origin: `measurement ${this.measurement}`, fromFile: false };
    const taken = (await this.stack.settings.setSettings(request)).settings.find((each) => each.path === path);
    if (taken?.pending) throw new TaplineError(`${device} is offline, so ${path} stays pending. See tapline status.`);
    return taken?.value ?? value;
  }

  async lease(device: string): Promise<Record<string, string>> {
    const { devices } = await this.stack.settings.listDevices({ name: '' });
    if (!devices.some(({ name }) => name === device))
      throw new NotFoundError(
        `There is no device "${device}". Known devices: ${listOf(devices.map(({ name }) => name))}.`,
      );
    this.hold(device);
    const { value } = await this.askLease(device, false);
    this.leased.add(device);
    if (this.isOver) await this.release();
    return value;
  }

  async scpi(device: string, text: string, isQuery: boolean): Promise<string> {
    return (await this.control(device, { scpi: { holder: this.id, text: String(text), isQuery } })).value ?? '';
  }

  async release(): Promise<void> {
    this.isOver = true;
    clearInterval(this.renewing);
    // A lease that cannot be given back lapses.
    await Promise.allSettled(Array.from(this.leased, (device) => this.control(device, { release: this.id })));
    for (const [device, holder] of this.stack.holders) if (holder === this) this.stack.holders.delete(device);
  }

  private hold(device: string): void {
    const holder = this.stack.holders.get(device) ?? this;
    if (holder !== this)
      throw new ConflictError(`${device} is held by ${holder.measurement}. Wait for that to end, or cancel it.`);
    if (!this.isOver) this.stack.holders.set(device, this);
  }

  private askLease(device: string, renews: boolean): Promise<ControlResponse> {
    return this.control(device, {
      lease: { holder: this.id, measurement: this.measurement, seconds: LEASE.seconds, renews },
    });
  }

  private async control(device: string, asked: Partial<ControlRequest>): Promise<ControlResponse> {
    const [subject, request] = [deviceSubject('control', device), ControlRequest.create(asked)];
    const answer = await callOnBus(
      this.stack.bus,
      subject,
      DeviceServiceService.control,
      request,
      device,
      ANSWER_MS,
    ).catch((error) => (error instanceof NobodyThereError ? undefined : Promise.reject(error)));
    if (!answer || answer.offline)
      throw new TaplineError(`${device} is offline, or not connected. See tapline status.`);
    return answer;
  }
}
