import { useRef, useState } from 'react';
import type { SearchAnswer } from '../../../lib/model/api.ts';
import { formatTime } from '../../../lib/model/time.ts';
import { get, type Query } from '../data/gateway.ts';
import { useLoad } from '../data/use-poll.ts';
import type { TimelineState } from '../timeline/timeline.ts';
import { instantIn } from '../timeline/view.ts';

const EACH_WAY = 100;

export type Listed = SearchAnswer['records'][number];

interface Stretch {
  records: Listed[];
  /** Where the list was cut off, if there may be more. */
  earlierUs?: number;
  laterUs?: number;
}

export interface RecordsAround extends Partial<Stretch> {
  error?: Error;
  /** Lists the records around another time, until the view moves. */
  turnTo(timeUs: number): void;
}

/** The newest records while live, and otherwise those around the view. The list stays put while the view is within it. */
export function useRecords(device: string, filter: Query, { view, isLive }: TimelineState): RecordsAround {
  const [turned, setTurned] = useState<{ timeUs: number; fromUs: number }>();
  const kept = useRef<{ anchorUs?: number; filter?: string; stretch?: Stretch }>({}).current;
  const [middleUs, filterKey] = [instantIn(view, 0.5).us, JSON.stringify(filter)];
  if (kept.filter !== filterKey) Object.assign(kept, { filter: filterKey, stretch: undefined });
  const { earlierUs = -Infinity, laterUs = Infinity } = kept.stretch ?? {};
  if (isLive) kept.anchorUs = undefined;
  else if (turned?.fromUs === middleUs) kept.anchorUs = turned.timeUs;
  else if (kept.anchorUs === undefined || middleUs < earlierUs || middleUs > laterUs) kept.anchorUs = middleUs;
  const { anchorUs } = kept;

  async function load(signal: AbortSignal): Promise<Stretch> {
    const search = (query: Query): Promise<SearchAnswer> =>
      get(`devices/${device}/search`, { ...filter, limit: EACH_WAY, ...query }, signal);
    const [before, after] = await Promise.all([
      search({
        to: anchorUs === undefined ? 'now' : formatTime(anchorUs),
        newest_first: true,
        ...(isLive && { limit: 2 * EACH_WAY }),
      }),
      anchorUs === undefined ? undefined : search({ from: formatTime(anchorUs + 1) }),
    ]);
    // A page's `next` begins with the time at which it ended.
    const endOf = (page?: SearchAnswer): number | undefined => (page?.next ? parseInt(page.next) : undefined);
    return {
      earlierUs: endOf(before),
      laterUs: endOf(after),
      records: [...before.records.toReversed(), ...(after?.records ?? [])],
    };
  }

  const { data, error } = useLoad(`${filterKey} ${anchorUs}`, load, isLive ? 700 : 3000);
  kept.stretch = data ?? kept.stretch;
  return { ...kept.stretch, error, turnTo: (timeUs) => setTurned({ timeUs, fromUs: middleUs }) };
}
