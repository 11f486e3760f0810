import type { Bus } from '../../lib/bus/bus.ts';
import { readHistoryPosition, readJob } from '../../lib/bus/progress.ts';
import { latestRevision } from '../../lib/model/devices.ts';
import { log } from '../../lib/service/log.ts';
import { sleep } from '../../lib/service/waiting.ts';
import type { Device } from '../../proto/generated/tapline/v1/devices.ts';

const POLL_MS = 50;
const NOTICE_MS = 30_000;

/** Waits until history holds every record of the device's blocks up to `lastBlock`. Returns its decoders' failures. */
export async function untilStored(
  bus: Bus,
  { name, decoders }: Device,
  lastBlock: number,
  signal: AbortSignal,
): Promise<string[]> {
  const failures: string[] = [];
  const noticeAt = performance.now() + NOTICE_MS;
  for (const decoder of decoders.filter((candidate) => latestRevision(candidate).setup)) {
    for (; !signal.aborted; await sleep(POLL_MS, signal)) {
      // A bus that is restarting is no reason to give up.
      const [{ job }, stored] = await Promise.all([readJob(bus, name, decoder.id), readHistoryPosition(bus)]).catch(
        () => [{ job: undefined }, 0] as const,
      );
      const isDecoded = job && (job.block >= lastBlock || job.retiredBy > latestRevision(decoder).number);
      if (isDecoded && stored >= job.records) {
        if (job.failure) failures.push(job.failure);
        break;
      }
      if (performance.now() > noticeAt)
        log('info', `Still waiting for ${isDecoded ? 'history' : decoder.id}. See tapline status.`);
    }
  }
  return failures;
}
