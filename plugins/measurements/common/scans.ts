// Polling a SignalShark's views, as its Script Launcher does.
import type { Instrument, Run, Setup } from '../../../lib/sdk/measurement.d.ts';

export type Scanning = { instrument: string; duration: number };

const POLL_SECONDS = 0.1;

export function declareScanning({ setting }: Pick<Setup, 'setting'>, seconds: number): void {
  setting('instrument', { type: 'string', value: 'rf-monitor', description: 'A device whose source is scpi:' });
  setting('duration', { type: 'float', unit: 's', min: 0, value: seconds, description: '0 for as long as you like' });
}

/** Yields once for each new scan, until the time is up or the user stops it. */
export async function* scans(
  { settings, progress, sleep }: Run<Scanning>,
  instrument: Instrument,
  update: string,
): AsyncGenerator<void> {
  const startedAt = performance.now();
  let [isStopped, last] = [false, 0];
  progress({ buttons: { Stop: () => (isStopped = true) } });
  for (let part = 0; !isStopped && part < 1; await sleep(POLL_SECONDS)) {
    const [scan] = await instrument.numbers(update);
    if (scan < 0) throw new Error(`The instrument answered ${update} with ${scan}, a failure.`);
    if (scan > 0 && scan !== last) yield;
    last = scan;
    part = settings.duration > 0 ? (performance.now() - startedAt) / 1000 / settings.duration : 0;
    progress({ fraction: part });
  }
}

/** Undefined if the instrument refuses the query, as it may, since some spellings are guesses. */
export const ifKnown = (instrument: Instrument, query: string): Promise<string | undefined> =>
  instrument.query(query).catch((error) => (/ with error /.test(error.message) ? undefined : Promise.reject(error)));

export async function levelUnitOf(instrument: Instrument): Promise<string> {
  return (await ifKnown(instrument, instrument.commands.unit))?.replace(/['"]/g, '') ?? 'dBm';
}
