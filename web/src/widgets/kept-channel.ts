import type { Channel, ChannelInfo, Sample } from '../../../lib/sdk/widget.d.ts';
import { BUCKETS, MAX_FRAMES } from './limits.ts';

/** A channel's newest point and its recent history, in bounded memory. */
export class KeptChannel {
  current: Channel['current'] = { time: -Infinity, values: [], rows: 1 };
  history: Sample[] = [];
  /** Grows with each point. */
  revision = 0;
  capture = '';
  isInterrupted = false;
  private pointsInBucket = 0;

  constructor(
    public info: ChannelInfo,
    private readonly spanUs: number,
  ) {}

  add(time: number, values: readonly number[], rows = 1): void {
    const { info, history, spanUs } = this;
    const [min, max] = values.reduce(
      ([low, high], value) => [value < low ? value : low, value > high ? value : high],
      [Infinity, -Infinity],
    );
    info.typical = { min: Math.min(info.typical.min, min), max: Math.max(info.typical.max, max) };
    const last = history.at(-1);
    const bucketOf = (us: number): number => Math.floor((us * BUCKETS) / spanUs);
    if (
      info.shape === 'scalar' &&
      last &&
      this.pointsInBucket > 0 &&
      !this.isInterrupted &&
      bucketOf(last.time) === bucketOf(time)
    ) {
      const mean = last.values[0] + (values[0] - last.values[0]) / ++this.pointsInBucket;
      history[history.length - 1] = {
        ...last,
        time,
        values: [mean],
        min: Math.min(last.min, min),
        max: Math.max(last.max, max),
      };
    } else {
      history.push({ time, values, min, max, isAfterGap: this.isInterrupted });
      this.pointsInBucket = 1;
      while (
        info.shape === 'scalar'
          ? history[1]?.time < time - spanUs || history.length > 4 * BUCKETS
          : history.length > MAX_FRAMES
      )
        history.shift();
    }
    [this.current, this.isInterrupted] = [{ time, values, rows }, false];
    this.revision++;
  }
}

/** Where widgets get their channels. */
export interface Feed {
  time(): { spanUs: number; endUs?: number; aheadUs: number; isFrozen: boolean };
  /** Of a group, DEVICE/DECODER. Asking keeps it loaded. */
  group(key: string, wantsHistory: boolean): { channels: KeptChannel[]; problem?: string };
}
