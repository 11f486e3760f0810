import { crc32 } from 'node:zlib';
import type { Bus } from '../../lib/bus/bus.ts';
import { FORMAT_VERSION } from '../../lib/bus/format.ts';
import { toRow } from '../../lib/bus/rows.ts';
import { LOGGED_SETTINGS_KEY, recordsSubject } from '../../lib/bus/subjects.ts';
import { LOGGED_SETTINGS_ID } from '../../lib/model/names.ts';
import { pointOf } from '../../lib/model/records.ts';
import { RecordBatch } from '../../proto/generated/tapline/v1/records.ts';
import type { Entry } from './draft.ts';
import type { SettingsLog } from './log.ts';

/** Progress is noted after every entry that gave points, and otherwise this seldom. */
const NOTE_REVISIONS = 1000;

/** The device whose channels a setting joins when it is logged. */
export function channelDeviceOf(path: string): string {
  const [area, device] = path.split('/');
  return area === 'hw' || area === 'dec' ? device : 'app';
}

/**
 * Publishes each new value of a logged setting as a point. An entry's time is the epoch of its points, so those that
 * another replica or a restart publishes again are dropped as repeats.
 */
export async function publishLoggedSettings(bus: Bus, log: SettingsLog, signal: AbortSignal): Promise<void> {
  const done = Number((await bus.state.get(LOGGED_SETTINGS_KEY))?.string() ?? 0);
  for await (const entry of log.entriesAfter(done, signal)) {
    const batches = batchesOf(entry);
    for (const batch of batches) {
      await bus.streams.publish(recordsSubject(batch.device, batch.decoder), RecordBatch.encode(batch).finish(), {
        msgID: `${batch.device}.${batch.epoch}`,
      });
    }
    if (batches.length > 0 || entry.revision % NOTE_REVISIONS === 0)
      await bus.state.put(LOGGED_SETTINGS_KEY, String(entry.revision));
  }
}

function batchesOf({ settings, timeUs, revision }: Entry): RecordBatch[] {
  const logged = settings.filter(({ logged, pending, value }) => logged && !pending && typeof value === 'number');
  return [...new Set(logged.map(({ path }) => channelDeviceOf(path)))].map((device) => {
    const rows = logged
      .filter(({ path }) => channelDeviceOf(path) === device)
      .map(({ path, unit, value }) => {
        const title = path.replace(/^app\/|^(hw|dec)\/[^/]+\//, '');
        return toRow(pointOf(LOGGED_SETTINGS_ID, { vac: crc32(title) >>> 1, title, unit }, revision, value), timeUs);
      });
    return {
      version: FORMAT_VERSION,
      device,
      capture: LOGGED_SETTINGS_ID,
      decoder: LOGGED_SETTINGS_ID,
      epoch: timeUs,
      first: 0,
      rows,
      block: 0,
      input: '',
    };
  });
}
