import { lastSequence } from '../../../lib/bus/bus.ts';
import { liveRecords } from '../../../lib/bus/live-records.ts';
import { fromRow } from '../../../lib/bus/rows.ts';
import { STREAMS } from '../../../lib/bus/subjects.ts';
import type { SearchAnswer } from '../../../lib/model/api.ts';
import { UsageError } from '../../../lib/model/errors.ts';
import type { QueryRecordsRequest } from '../../../proto/generated/tapline/v1/history.ts';
import { findDevice } from '../fleet.ts';
import { storedRecords } from '../records.ts';
import { type Call, RANGE, route } from '../route.ts';

const CHOICE = { decoder: 'Only these decoders, with commas between', kind: 'Only these kinds of record' };
const SEARCH = {
  ...CHOICE,
  ...RANGE,
  type: 'Only these types, such as nack',
  field: 'NAME=VALUE, which a field must have; may be repeated',
  text: 'What a label must contain, in any case',
  error: 'Only errors',
  newest_first: 'Begins at the end of the range',
  limit: 'Records a page: 100, or up to 10,000',
  page: 'The `next` of the page before',
};

export function scopeOf({ names, given }: Call<string, never>): QueryRecordsRequest {
  const nowUs = Date.now() * 1000;
  const range = { fromUs: given.time('from', nowUs), toUs: given.time('to', nowUs) };
  return { device: names.device ?? '', decoders: given.names('decoder'), kinds: given.kinds('kind'), ...range };
}

async function search(call: Call<keyof typeof SEARCH, never>): Promise<SearchAnswer> {
  const { given, history } = call;
  const scope = scopeOf(call);
  const fields = given.each('field').map((text) => {
    if (text.indexOf('=') > 0) return text.split(/=(.*)/s, 2);
    throw new UsageError(`field cannot be "${text}": write NAME=VALUE, such as address=0x44.`);
  });
  const { rows, next } = await history.searchRecords({
    ...{ scope, types: given.list('type'), fields: Object.fromEntries(fields), text: given.text('text') ?? '' },
    ...{ onlyErrors: given.flag('error'), newestFirst: given.flag('newest_first') },
    ...{ limit: given.integer('limit', 1, 10_000) ?? 100, page: given.text('page') ?? '' },
  });
  if (rows.length === 0 && scope.device) await findDevice(call, scope.device, scope.decoders);
  const records = rows.map((stored) => ({
    ...fromRow(stored.row!, stored),
    id: [stored.device, stored.decoder, stored.epoch, stored.sequence].join('.'),
  }));
  return { records, next: next || undefined };
}

export const RECORD_ROUTES = [
  route({
    method: 'GET',
    path: '/api/devices/:device/records',
    summary: 'Stored records, as tapline query prints them, with no limit on their number',
    query: { ...CHOICE, ...RANGE, follow: 'Goes on with records as they are made' },
    answer: 'StoredRecord',
    async *lines(call, signal) {
      const [scope, follows] = [scopeOf(call), call.given.flag('follow')];
      let isEmpty = true;
      for await (const records of storedRecords(call, scope, follows, signal)) {
        isEmpty = false;
        yield records;
      }
      if (isEmpty) await findDevice(call, scope.device, scope.decoders);
    },
  }),
  route({
    method: 'GET',
    path: '/api/devices/:device/search',
    summary: "A page of a device's records that match, by time",
    query: SEARCH,
    answer: 'SearchAnswer',
    json: search,
  }),
  route({
    method: 'GET',
    path: '/api/search',
    summary: 'The same over the whole fleet',
    query: SEARCH,
    answer: 'SearchAnswer',
    json: search,
  }),
  route({
    method: 'GET',
    path: '/api/devices/:device/live',
    summary: 'Records as they are made',
    query: { ...CHOICE, after: 'The `position` of a series or of an earlier message, to miss nothing since' },
    answer: 'LiveMessage',
    async *socket(call, signal) {
      const scope = scopeOf(call);
      const position = call.given.integer('after', 0) ?? (await lastSequence(call.bus, STREAMS.records));
      yield { position, records: [] };
      yield* liveRecords(call.bus, scope, position, signal);
    },
  }),
];
