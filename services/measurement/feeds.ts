import { lastSequence } from '../../lib/bus/bus.ts';
import { liveRecords } from '../../lib/bus/live-records.ts';
import { STREAMS } from '../../lib/bus/subjects.ts';
import type { FeedChoice } from '../../lib/measurements/script.ts';
import { LimitError, NotFoundError, UsageError } from '../../lib/model/errors.ts';
import { RESERVED_IDS } from '../../lib/model/names.ts';
import { parseTime } from '../../lib/model/time.ts';
import type { Item, Point } from '../../lib/sdk/measurement.d.ts';
import type { Stack } from './stack.ts';

const MAX_FEEDS = 32;

/** The live records that one run loops over. They wait on the bus until it asks, so a slow loop loses none. */
export class Feeds {
  private readonly open = new Map<number, { batches: AsyncGenerator<(Point | Item)[]>; stopping: AbortController }>();
  private lastId = 0;

  constructor(private readonly stack: Stack) {}

  async add(choice: FeedChoice): Promise<number> {
    const [device, decoder, ...title] = String(choice.source).split('/');
    if ((choice.kind === 'point') !== title.length > 0 || !device)
      throw new UsageError(
        `"${choice.source}" must be ${choice.kind === 'point' ? 'DEVICE/DECODER/TITLE' : 'DEVICE or DEVICE/DECODER'}.`,
      );
    const [found] = (await this.stack.settings.listDevices({ name: device })).devices;
    if (!found) throw new NotFoundError(`There is no device "${device}". See tapline status.`);
    if (decoder && ![...RESERVED_IDS, ...found.decoders.map(({ id }) => id)].includes(decoder))
      throw new NotFoundError(`${device} has no decoder "${decoder}". See tapline status.`);
    const [stopping, after] = [new AbortController(), await lastSequence(this.stack.bus, STREAMS.records)];
    if (this.open.size >= MAX_FEEDS) throw new LimitError(`A run may read ${MAX_FEEDS} channels at once.`);
    const kinds = ['gap', ...(choice.kind === 'point' ? ['point', 'vector', 'matrix'] : [choice.kind])];
    const messages = liveRecords(
      this.stack.bus,
      { device, decoders: decoder ? [decoder] : [], kinds },
      after,
      stopping.signal,
    );
    this.open.set(++this.lastId, { batches: batchesOf(messages, title.join('/')), stopping });
    return this.lastId;
  }

  async read(id: number): Promise<(Point | Item)[]> {
    return (await this.open.get(id)?.batches.next())?.value ?? [];
  }

  close(id: number): void {
    const { stopping, batches } = this.open.get(id) ?? {};
    this.open.delete(id);
    stopping?.abort();
    batches?.return(undefined).catch(() => {});
  }

  closeAll(): void {
    for (const id of this.open.keys()) this.close(id);
  }
}

async function* batchesOf(messages: ReturnType<typeof liveRecords>, title: string): AsyncGenerator<(Point | Item)[]> {
  let isAfterGap = false;
  for await (const { records } of messages) {
    const batch: (Point | Item)[] = [];
    for (const record of records) {
      const common = { time: parseTime(record.time), isAfterGap };
      if (record.kind === 'item' || record.kind === 'packet') batch.push({ ...record, ...common });
      else if ('vac' in record && record.title === title)
        batch.push({ ...common, unit: record.unit, values: 'value' in record ? [record.value] : record.values.flat() });
      else if (record.kind !== 'gap') continue;
      isAfterGap = record.kind === 'gap';
    }
    if (batch.length > 0) yield batch;
  }
}
