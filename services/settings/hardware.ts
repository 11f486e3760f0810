import { isDeepStrictEqual } from 'node:util';
import type { Bus } from '../../lib/bus/bus.ts';
import { deviceSubject } from '../../lib/bus/subjects.ts';
import {
  ConflictError,
  LimitError,
  messageOf,
  TaplineError,
  UnavailableError,
  UsageError,
} from '../../lib/model/errors.ts';
import { formatValue } from '../../lib/model/setting-values.ts';
import { callOnBus, NobodyThereError } from '../../lib/rpc/over-nats.ts';
import { log as logMessage } from '../../lib/service/log.ts';
import {
  type ControlRequest,
  type ControlResponse,
  DeviceServiceService,
  type Setting,
} from '../../proto/generated/tapline/v1/settings.ts';
import { Draft } from './draft.ts';
import type { SettingsLog } from './log.ts';
import { applyReports, type Values } from './writes.ts';

const ANSWER_MS = 20_000;
const MAX_ATTEMPTS = 10;
const MAX_WAITING = 100;

type Plan<Result> = (draft: Draft) => Promise<Result>;

/** A change turned out to touch devices, whose answers must not be waited for while other changes queue. */
class TouchesDevices extends Error {
  constructor(readonly settings: Setting[]) {
    super();
  }
}

/** Carries changes to devices and their answers back. */
export class Hardware {
  /** The last task of each device, so that its calls never overlap. */
  private readonly queues = new Map<string, { last: Promise<unknown>; waiting: number }>();

  constructor(
    private readonly bus: Bus,
    private readonly log: SettingsLog,
  ) {}

  /** Lands a change once the devices that it touches have taken it. For one that is offline it lands as pending. */
  async change<Result>(origin: string, plan: Plan<unknown>, answer: (draft: Draft) => Result): Promise<Result> {
    let touched: Setting[];
    try {
      return await this.land(origin, plan, answer, [], new Map());
    } catch (error) {
      if (!(error instanceof TouchesDevices)) throw error;
      touched = error.settings;
    }
    return this.exclusively(
      touched.map(({ path }) => deviceOf(path)),
      async () => {
        for (let attempt = 0; attempt < MAX_ATTEMPTS; attempt++) {
          const draft = new Draft(await this.log.sync(), origin);
          await plan(draft);
          const sent = unwritten(draft).map((setting) => ({
            ...setting,
            revision: draft.stored(setting.path)!.revision,
          }));
          const taken = await this.writeAll(sent);
          try {
            return await this.land(origin, plan, answer, sent, taken);
          } catch (error) {
            // Another process changed one of them meanwhile, and it is open whose write came last.
            if (error instanceof TouchesDevices) continue;
            await this.undo(taken);
            throw error;
          }
        }
        throw new ConflictError('Others keep changing the same settings. Try again.');
      },
    );
  }

  async read(path: string): Promise<void> {
    if (!path.startsWith('hw/'))
      throw new UsageError(`${path} belongs to no device, so there is nothing to read it from.`);
    await this.exclusively([deviceOf(path)], async () => {
      const { value } = await this.controlOnline(deviceOf(path), { name: nameOf(path), read: true });
      await this.report(deviceOf(path), new Map([[path, value]]));
    });
  }

  async operate(device: string, name: string): Promise<void> {
    await this.exclusively([device], () => this.controlOnline(device, { name, operate: true }));
  }

  /** A value that waits to be written outranks what the device has until then. */
  report(device: string, values: Values): Promise<void> {
    return this.log.change(`device ${device}`, (draft) =>
      applyReports(this.bus, draft, new Map([...values].filter(([path]) => !draft.get(path).pending))),
    );
  }

  /** The devices that have pending values, and that nothing is being asked of just now. */
  devicesWithPending(): string[] {
    const pending = [...this.log.state.settings.values()].filter((setting) => setting.pending);
    return [...new Set(pending.map(({ path }) => deviceOf(path)))].filter((device) => !this.queues.has(device));
  }

  /** Writes a device's pending values. One that it refuses goes back to what the device has, with the reason. */
  applyPending(device: string): Promise<void> {
    return this.exclusively([device], async () => {
      for (const setting of inWritingOrder(
        this.log.state.settingsUnder(`hw/${device}`).filter(({ pending }) => pending),
      )) {
        const { path, pending, revision } = setting;
        let [value, problem]: [unknown, string] = [pending!.confirmed, ''];
        try {
          const answer = await this.write(path, setting.value);
          if (answer.offline) continue;
          value = answer.value ?? setting.value;
        } catch (error) {
          if (error instanceof UnavailableError) return;
          logMessage('warning', (problem = messageOf(error)));
        }
        await this.log.change(`device ${device}`, async (draft) => {
          if (draft.find(path)?.revision === revision)
            await applyReports(this.bus, draft, new Map([[path, value]]), problem);
        });
      }
    });
  }

  private land<Result>(
    origin: string,
    plan: Plan<unknown>,
    answer: (draft: Draft) => Result,
    sent: Setting[],
    taken: Values,
  ): Promise<Result> {
    return this.log.change(origin, async (draft) => {
      await plan(draft);
      const isSent = ({ path, value }: Setting): boolean =>
        sent.some((other) => other.path === path && isDeepStrictEqual(other.value, value));
      if (
        !unwritten(draft).every(isSent) ||
        sent.some(({ path, revision }) => draft.stored(path)?.revision !== revision)
      )
        throw new TouchesDevices(unwritten(draft));
      await applyReports(this.bus, draft, taken);
      return answer(draft);
    });
  }

  /** What the devices took, by path. If one refuses, those before it get their old values back. */
  private async writeAll(settings: Setting[]): Promise<Values> {
    const taken: Values = new Map();
    try {
      for (const { path, value } of inWritingOrder(settings)) {
        const answer = await this.write(path, value);
        if (!answer.offline) taken.set(path, answer.value ?? value);
      }
      return taken;
    } catch (error) {
      await this.undo(taken);
      throw error;
    }
  }

  private async undo(taken: Values): Promise<void> {
    for (const path of [...taken.keys()].reverse()) {
      await this.write(path, this.log.state.settings.get(path)?.value).catch((error) =>
        logMessage('error', `${path} could not be set back: ${messageOf(error)}`),
      );
    }
  }

  private write(path: string, value: unknown): Promise<ControlResponse> {
    return this.control(deviceOf(path), { name: nameOf(path), write: value }).catch((error) => {
      if (error instanceof UnavailableError) throw error;
      throw new (error instanceof UsageError ? UsageError : TaplineError)(
        `${deviceOf(path)} refused ${nameOf(path)} = ${formatValue(value)}: ${messageOf(error)}`,
      );
    });
  }

  private async controlOnline(device: string, request: ControlRequest): Promise<ControlResponse> {
    const answer = await this.control(device, request);
    if (answer.offline) throw new TaplineError(`${device} is offline, or not connected. See tapline status.`);
    return answer;
  }

  private control(device: string, request: ControlRequest): Promise<ControlResponse> {
    return callOnBus(
      this.bus,
      deviceSubject('control', device),
      DeviceServiceService.control,
      request,
      device,
      ANSWER_MS,
    ).catch((error) => {
      if (error instanceof NobodyThereError) return { value: undefined, offline: true };
      throw error;
    });
  }

  private async exclusively<Result>(devices: string[], task: () => Promise<Result>): Promise<Result> {
    const busy = devices.find((device) => (this.queues.get(device)?.waiting ?? 0) >= MAX_WAITING);
    if (busy) throw new LimitError(`${MAX_WAITING} requests are waiting for ${busy} already. Try again.`);
    const names = [...new Set(devices)];
    const running = Promise.allSettled(names.map((device) => this.queues.get(device)?.last)).then(task);
    for (const device of names)
      this.queues.set(device, { last: running, waiting: (this.queues.get(device)?.waiting ?? 0) + 1 });
    return running.finally(() =>
      names.forEach((device) => --this.queues.get(device)!.waiting === 0 && this.queues.delete(device)),
    );
  }
}

const deviceOf = (path: string): string => path.split('/')[1];
const nameOf = (path: string): string => path.split('/')[2];

function unwritten(draft: Draft): Setting[] {
  return draft
    .changed()
    .filter(({ path, pending, value }) => pending && !isDeepStrictEqual(value, draft.stored(path)?.value));
}

/** A device is disconnected after the other writes. It is connected after them too, as it may need them to connect. */
function inWritingOrder(settings: Setting[]): Setting[] {
  return settings.toSorted((a, b) => Number(nameOf(a.path) === 'connected') - Number(nameOf(b.path) === 'connected'));
}
