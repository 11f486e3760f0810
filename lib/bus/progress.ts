import { JobState } from '../../proto/generated/tapline/v1/cluster.ts';
import { HistoryPosition } from '../../proto/generated/tapline/v1/history.ts';
import { type Bus, checked } from './bus.ts';
import { HISTORY_KEY, jobKey } from './subjects.ts';

/** A job's state, with the revision that a write must name. */
export async function readJob(
  { state }: Bus,
  device: string,
  decoder: string,
): Promise<{ job: JobState; revision: number }> {
  const entry = await state.get(jobKey(device, decoder));
  return { job: checked('job', JobState.decode(entry?.value ?? new Uint8Array())), revision: entry?.revision ?? 0 };
}

/** The place in the record stream up to which history has stored everything. */
export async function readHistoryPosition({ state }: Bus): Promise<number> {
  const entry = await state.get(HISTORY_KEY);
  return checked('history position', HistoryPosition.decode(entry?.value ?? new Uint8Array())).sequence;
}
