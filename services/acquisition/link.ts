import { type DeviceRequest, deviceSubject } from '../../lib/bus/subjects.ts';
import type { Recall, Uplink } from '../../lib/bus/uplink.ts';
import { UnavailableError } from '../../lib/model/errors.ts';
import type { Method, RequestOf, ResponseOf } from '../../lib/rpc/methods.ts';
import { callOnBus } from '../../lib/rpc/over-nats.ts';
import { log } from '../../lib/service/log.ts';
import { Backoff } from '../../lib/service/waiting.ts';
import { SettingsServiceService } from '../../proto/generated/tapline/v1/settings.ts';

const ANSWER_MS = 10_000;
const METHODS = {
  declare: SettingsServiceService.declareDevice,
  report: SettingsServiceService.reportValues,
  recall: SettingsServiceService.recall,
  upload: SettingsServiceService.upload,
};

/** The bus as one device's host has it: it publishes, and asks the settings service for anything else. */
export interface DeviceLink extends Uplink {
  recall: Recall;
  ask<Purpose extends DeviceRequest>(
    purpose: Purpose,
    request: RequestOf<(typeof METHODS)[Purpose]>,
  ): Promise<ResponseOf<(typeof METHODS)[Purpose]>>;
}

export function linkFor(uplink: Uplink, device: string, signal: AbortSignal): DeviceLink {
  const ask: DeviceLink['ask'] = (purpose, request) =>
    askSettings(uplink, deviceSubject(purpose, device), METHODS[purpose], request, signal);
  const recall: Recall = async (subject) => {
    const { sequence, data } = await ask('recall', { device, subject });
    return sequence > 0 ? { seq: sequence, data } : null;
  };
  return { ...uplink, ask, recall };
}

/** Calls the settings service, and waits for it while it is away, until the signal aborts. */
export async function askSettings<M extends Method>(
  bus: Uplink,
  subject: string,
  method: M,
  request: RequestOf<M>,
  signal: AbortSignal,
): Promise<ResponseOf<M>> {
  const noticeAt = performance.now() + 10_000;
  for (const backoff = new Backoff(250); ; await backoff.wait(signal)) {
    try {
      return await callOnBus(bus, subject, method, request, 'The settings service', ANSWER_MS);
    } catch (error) {
      if (!(error instanceof UnavailableError) || signal.aborted) throw error;
      if (performance.now() > noticeAt) log('warning', `${error.message} Still trying.`);
    }
  }
}
