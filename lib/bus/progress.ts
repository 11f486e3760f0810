import { JobState } from '../../proto/generated/tapline/v1/cluster.ts';
import { HistoryPosition } from '../../proto/generated/tapline/v1/history.ts';
import { checked } from './format.ts';
import { HISTORY_KEY, jobKey, stateSubject } from './subjects.ts';
import type { Recall } from './uplink.ts';

const NOTHING = { seq: 0, data: new Uint8Array() };

/** A job's state, with the revision that a write must name. */
export async function readJob(
  recall: Recall,
  device: string,
  decoder: string,
): Promise<{ job: JobState; revision: number }> {
  const { seq, data } = (await recall(stateSubject(jobKey(device, decoder)))) ?? NOTHING;
  return { job: checked('job', JobState.decode(data)), revision: seq };
}

/** How far history has stored the streams, with the revision that a write must name. */
export async function readHistoryPosition(recall: Recall): Promise<HistoryPosition & { revision: number }> {
  const { seq, data } = (await recall(stateSubject(HISTORY_KEY))) ?? NOTHING;
  return { ...checked('history position', HistoryPosition.decode(data)), revision: seq };
}
