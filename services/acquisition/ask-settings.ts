import type { Bus } from '../../lib/bus/bus.ts';
import { UnavailableError } from '../../lib/model/errors.ts';
import type { Method, RequestOf, ResponseOf } from '../../lib/rpc/methods.ts';
import { callOnBus } from '../../lib/rpc/over-nats.ts';
import { log } from '../../lib/service/log.ts';
import { Backoff } from '../../lib/service/waiting.ts';

/** Calls the settings service, and waits for it while it is away, until the signal aborts. */
export async function askSettings<M extends Method>(
  bus: Bus,
  subject: string,
  method: M,
  request: RequestOf<M>,
  signal: AbortSignal,
): Promise<ResponseOf<M>> {
  const noticeAt = performance.now() + 10_000;
  for (const backoff = new Backoff(250); ; await backoff.wait(signal)) {
    try {
      return await callOnBus(bus, subject, method, request, 'The settings service');
    } catch (error) {
      if (!(error instanceof UnavailableError) || signal.aborted) throw error;
      if (performance.now() > noticeAt) log('warning', `${error.message} Still trying.`);
    }
  }
}
