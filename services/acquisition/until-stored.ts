import { readHistoryPosition, readJob } from '../../lib/bus/progress.ts';
import type { Uplink } from '../../lib/bus/uplink.ts';
import { inputOf, latestRevision } from '../../lib/model/devices.ts';
import { log } from '../../lib/service/log.ts';
import { sleep } from '../../lib/service/waiting.ts';
import type { Device } from '../../proto/generated/tapline/v1/devices.ts';
import { linkFor } from './link.ts';

const POLL_MS = 50;
const NOTICE_MS = 30_000;

/** Waits until history holds the device's blocks up to `lastBlock`, and their records. Returns its decoders' failures. */
export async function untilStored(
  uplink: Uplink,
  { name, decoders }: Device,
  lastBlock: number,
  signal: AbortSignal,
): Promise<string[]> {
  const { recall } = linkFor(uplink, name, signal);
  const failures: string[] = [];
  const noticeAt = performance.now() + NOTICE_MS;
  for (const decoder of decoders.filter(
    (candidate) => latestRevision(candidate).setup && inputOf(candidate) === 'blocks',
  )) {
    for (; !signal.aborted; await sleep(POLL_MS, signal)) {
      // A bus that is restarting is no reason to give up.
      const [{ job }, stored] = await Promise.all([
        readJob(recall, name, decoder.id),
        readHistoryPosition(recall),
      ]).catch(() => [{ job: undefined }, { records: 0, blocks: 0 }] as const);
      const isDecoded = job && (job.block >= lastBlock || job.retiredBy > latestRevision(decoder).number);
      if (isDecoded && stored.records >= job.records) {
        if (job.failure) failures.push(job.failure);
        break;
      }
      if (performance.now() > noticeAt)
        log('info', `Still waiting for ${isDecoded ? 'history' : decoder.id}. See tapline status.`);
    }
  }
  while (!signal.aborted && ((await readHistoryPosition(recall).catch(() => undefined))?.blocks ?? 0) < lastBlock)
    await sleep(POLL_MS, signal);
  return failures;
}
