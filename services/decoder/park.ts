import { FORMAT_VERSION } from '../../lib/bus/format.ts';
import { toRow } from '../../lib/bus/rows.ts';
import { RecordBatch } from '../../proto/generated/tapline/v1/records.ts';
import type { Ledger } from './ledger.ts';

/** Ends a job's epoch for good, and says so in its records: in an epoch of their own, since the old one cannot go on. */
export async function park(ledger: Ledger, decoder: string, failure: string): Promise<void> {
  const { state, tip } = ledger;
  const [number, sample] = [ledger.nextEpoch(), tip.epoch === state.epoch!.number ? tip.sample : 0];
  const epoch = { ...state.epoch!, number, open: false, checkpoint: '', parked: true };
  const records = [
    { kind: 'log', decoder, level: 'error', sample, message: failure },
    { kind: 'gap', decoder, start: sample, end: sample, reason: 'its job was parked' },
  ] as const;
  const rows = records.map((record) => toRow(record, Date.now() * 1000));
  const batch = RecordBatch.create({ version: FORMAT_VERSION, capture: epoch.capture, epoch: number, rows });
  await ledger.commit({ epoch, failure, gaps: state.gaps + 1 });
  await ledger.publish([RecordBatch.encode(batch).finish()]);
}
