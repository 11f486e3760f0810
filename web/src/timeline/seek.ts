// From a point or a moment to the transaction behind it.
import type { SearchAnswer, SeriesAnswer } from '../../../lib/model/api.ts';
import type { StoredRecord } from '../../../lib/model/records.ts';
import { formatTime, parseTime } from '../../../lib/model/time.ts';
import { channelKey, type Styled } from './looks.ts';
import type { Timeline } from './timeline.ts';
import { instantAt } from './view.ts';

const REACH_US = 2e6;
const PADDING = 1.5;
const FALLBACK_SPAN_US = 100_000;

function lengthOf({ device }: Timeline, record: StoredRecord): number {
  return 'end' in record && device.sample_rate > 0 ? ((record.end - record.start) * 1e6) / device.sample_rate : 0;
}

export function showRecord(timeline: Timeline, record: StoredRecord, glides = true): void {
  const lengthUs = lengthOf(timeline, record);
  // Two more, since a record's time is rounded to a microsecond.
  const spanUs = lengthUs > 0 ? PADDING * lengthUs + 2 : Math.min(FALLBACK_SPAN_US, timeline.navigator.target.spanUs);
  timeline.navigator.show(instantAt(parseTime(record.time), lengthUs / 2), spanUs, glides);
}

/** Shows the packet at a moment, or the nearest. One of `decoder` is preferred, and an item stands in for a packet. */
export async function showMoment(timeline: Timeline, timeUs: number, decoder?: string, glides = true): Promise<void> {
  const search = async (query: object, fromUs: number, toUs: number): Promise<StoredRecord[]> => {
    const range = { from: formatTime(Math.max(0, fromUs)), to: formatTime(toUs), limit: 32 };
    return (await timeline.get<SearchAnswer>(`devices/${timeline.device.name}/search`, { ...query, ...range })).records;
  };
  const distanceOf = (record: StoredRecord): number =>
    Math.max(0, parseTime(record.time) - timeUs, timeUs - parseTime(record.time) - lengthOf(timeline, record) - 1);
  for (const choice of [
    { kind: 'packet', decoder },
    { kind: 'item', decoder },
    ...(decoder ? [{ kind: 'packet' }] : []),
  ]) {
    const found = await Promise.all([
      search({ ...choice, newest_first: true }, timeUs - REACH_US, timeUs),
      search(choice, timeUs + 1, timeUs + REACH_US),
    ]);
    const [nearest] = found
      .flat()
      .filter((record) => !('child' in record))
      .sort((a, b) => distanceOf(a) - distanceOf(b));
    if (nearest) return showRecord(timeline, nearest, glides);
  }
  timeline.navigator.show(instantAt(timeUs), timeline.device.channels.length > 0 ? FALLBACK_SPAN_US : 10e6, glides);
}

/** Narrows a bucket down to the one point that has its extreme, and shows what produced that. */
export async function showExtreme(
  timeline: Timeline,
  channel: Styled,
  fromUs: number,
  toUs: number,
  extreme: 'min' | 'max',
): Promise<void> {
  while (toUs > fromUs) {
    const query = { from: formatTime(fromUs), to: formatTime(toUs), decoder: channel.decoder, buckets: 500 };
    const answer = await timeline.get<SeriesAnswer>(`devices/${timeline.device.name}/series`, query);
    const series = answer.series.find((each) => channelKey(each) === channelKey(channel));
    if (!series) break;
    const at = series[extreme].indexOf(Math[extreme](...series[extreme]));
    const narrower = [
      series.count[at] === 1 ? series.time_us[at] : (series.time_us[at - 1] ?? fromUs - 1) + 1,
      series.time_us[at],
    ];
    if (narrower[1] - narrower[0] >= toUs - fromUs) break;
    [fromUs, toUs] = narrower;
  }
  await showMoment(timeline, toUs, channel.decoder);
}
