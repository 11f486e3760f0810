import { useEffect, useState } from 'react';
import type { LiveMessage, SeriesAnswer } from '../../../lib/model/api.ts';
import { get, listen } from '../data/gateway.ts';
import { channelKey } from '../timeline/looks.ts';
import type { Timeline } from '../timeline/timeline.ts';

const SHOW_MS = 200;

/** Each VAC's newest value, by DECODER/TITLE. */
export function useLatest(timeline: Timeline): ReadonlyMap<string, number> {
  const [shown, setShown] = useState(new Map<string, number>());
  useEffect(() => {
    const stopping = new AbortController();
    const [{ signal }, path, latest] = [stopping, `devices/${timeline.device.name}`, new Map<string, number>()];
    let hasChanged = false;
    let after: number | undefined;
    const showing = setInterval(() => hasChanged && ((hasChanged = false), setShown(new Map(latest))), SHOW_MS);
    void get<SeriesAnswer>(`${path}/series`, { from: '-400d', buckets: 1 }, signal)
      .then(
        ({ series, position }) => {
          for (const each of series) latest.set(channelKey(each), each.latest);
          [after, hasChanged] = [position, true];
        },
        () => {},
      )
      .then(() =>
        listen<LiveMessage>(
          `${path}/live`,
          () => ({ kind: 'point', after }),
          signal,
          ({ position, records }) => {
            for (const record of records) {
              if (record.kind !== 'point') continue;
              latest.set(channelKey(record), record.value);
              timeline.known.learnVac(record);
            }
            [after, hasChanged] = [position, true];
          },
        ),
      );
    return () => (stopping.abort(), clearInterval(showing));
  }, [timeline]);
  return shown;
}
