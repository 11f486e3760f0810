import { BinaryWriter } from '@bufbuild/protobuf/wire';
import { textCell } from '../../../lib/capture/csv/cells.ts';
import { axisLabel, axisValue } from '../../../lib/model/axis.ts';
import { NotFoundError } from '../../../lib/model/errors.ts';
import type { Axis, StoredRecord } from '../../../lib/model/records.ts';
import { findDevice } from '../fleet.ts';
import { storedRecords } from '../records.ts';
import { RANGE, route } from '../route.ts';
import { scopeOf } from './records.ts';

const CHANNELS = { ...RANGE, channel: 'DECODER/TITLE; may be repeated; by default all' };
const CSV_HEADER = 'time,decoder,title,value,unit,row,element,gap\n';

const axisCell = (axis: Axis, index: number): string =>
  'labels' in axis ? textCell(axisLabel(axis, index)) : String(axisValue(axis, index));

/** A row for each number, and one with no value for a gap, so that a spreadsheet's line breaks there. */
function csvRows(record: StoredRecord): string {
  const start = `${record.time},${textCell(record.decoder)}`;
  if (!('vac' in record)) return record.kind === 'gap' ? `${start},,,,,,${textCell(record.reason)}\n` : '';
  const row = (value: number, place = ','): string =>
    `${start},${textCell(record.title)},${value},${textCell(record.unit)},${place},\n`;
  if (record.kind === 'point') return row(record.value);
  if (record.kind === 'vector')
    return record.values.map((value, index) => row(value, `,${axisCell(record.axis, index)}`)).join('');
  const [rows, columns] = record.axes;
  return record.values
    .flatMap((values, at) =>
      values.map((value, index) => row(value, `${axisCell(rows, at)},${axisCell(columns, index)}`)),
    )
    .join('');
}

export const EXPORT_ROUTES = [
  route({
    method: 'GET',
    path: '/api/devices/:device/blocks',
    summary:
      'Stored samples: SampleBlock messages, each after its length in four bytes, little-endian. The header Tapline-Blocks has their number',
    query: RANGE,
    answer: 'application/octet-stream',
    async *bytes(call, signal) {
      const { device, fromUs = 0, toUs = Number.MAX_SAFE_INTEGER } = scopeOf(call);
      for await (const { blocks, total } of call.history.readBlocks({ device, fromUs, toUs, after: 0 }, signal)) {
        if (total === 0) {
          await findDevice(call, device);
          throw new NotFoundError(
            `${device} has no stored samples in that range. Check the range, and app/keep_samples.`,
          );
        }
        call.reply.header('tapline-blocks', total);
        yield blocks.reduce((out, { data }) => out.fixed32(data.length).raw(data), new BinaryWriter()).finish();
      }
    },
  }),
  route({
    method: 'GET',
    path: '/api/devices/:device/channels.csv',
    summary: "The channels' points, with no limit on their number",
    query: CHANNELS,
    answer: 'text/csv; charset=utf-8',
    async *bytes(call, signal) {
      const channels = call.given.each('channel');
      const decoders = [...new Set(channels.map((channel) => channel.split('/')[0]))];
      const scope = { ...scopeOf(call), decoders, kinds: ['point', 'vector', 'matrix', 'gap'] };
      const isChosen = (record: StoredRecord): boolean =>
        channels.length === 0 || !('vac' in record) || channels.includes(`${record.decoder}/${record.title}`);
      let header = CSV_HEADER;
      for await (const records of storedRecords(call, scope, false, signal)) {
        const text = records.filter(isChosen).map(csvRows).join('');
        if (text) yield header + text;
        if (text) header = '';
      }
      if (header) await findDevice(call, scope.device, decoders);
      if (header) throw new NotFoundError('No such channel has a point in that range. Check the range and the names.');
    },
  }),
  route({
    method: 'GET',
    path: '/api/devices/:device/channels.parquet',
    summary: 'The same as Parquet, for up to ten million values',
    query: CHANNELS,
    answer: 'application/vnd.apache.parquet',
    async *bytes(call, signal) {
      const scope = scopeOf(call);
      await findDevice(call, scope.device);
      for await (const { data } of call.history.exportParquet({ scope, channels: call.given.each('channel') }, signal))
        yield data;
    },
  }),
];
