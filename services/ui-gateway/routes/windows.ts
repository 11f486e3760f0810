// Queries for a range of time at a number of pixels.
import { readHistoryPosition } from '../../../lib/bus/progress.ts';
import type {
  DensityAnswer,
  Extent,
  SeriesAnswer,
  VectorBucketInfo,
  VectorsAnswer,
  WaveformAnswer,
} from '../../../lib/model/api.ts';
import type { VectorBucket, Window } from '../../../proto/generated/tapline/v1/history.ts';
import { findDevice } from '../fleet.ts';
import { type Call, route } from '../route.ts';

const DEFAULT_SPAN_US = 3600e6;
const WINDOW = {
  from: 'ISO 8601, or a time ago such as -2h; by default an hour before `to`',
  to: 'By default now',
  buckets: 'Into how many pieces the range is cut: 1,000, or up to 10,000',
};
const OF_DECODERS = { ...WINDOW, decoder: 'Only these decoders, with commas between' };

type WindowCall = Call<string, never>;

/** `ask` gives the answer's own part, and how many entries it has. */
async function overWindow<Part>(
  call: WindowCall,
  ask: (request: { window: Window; decoders: string[] }) => Promise<[Part, number]>,
  defaultBuckets = 1000,
): Promise<Part & { from_us: number; to_us: number }> {
  const { given, names } = call;
  const nowUs = Date.now() * 1000;
  const toUs = given.time('to', nowUs) ?? nowUs;
  const fromUs = given.time('from', nowUs) ?? toUs - DEFAULT_SPAN_US;
  const window = {
    device: names.device ?? '',
    fromUs,
    toUs,
    buckets: given.integer('buckets', 1, 10_000) ?? defaultBuckets,
  };
  const decoders = given.names('decoder');
  const [part, count] = await ask({ window, decoders });
  if (count === 0 && window.device) await findDevice(call, window.device, decoders);
  return { from_us: fromUs, to_us: toUs, ...part };
}

function series(call: WindowCall): Promise<SeriesAnswer> {
  return overWindow(call, async (request) => {
    const { records: position } = await readHistoryPosition(call.bus.recall);
    const all = (await call.history.querySeries(request)).series.map(({ timeUs, style, ...rest }) => {
      const { color = '', size } = JSON.parse(style || '{}');
      return { ...rest, color, size, time_us: timeUs };
    });
    return [{ position, series: all }, all.length];
  });
}

function describeBucket({ last, ...reduced }: VectorBucket): VectorBucketInfo {
  const { kind, channel, title, unit, style, timeUs, value, values } = last!.row!;
  const { color, axis, axes = [axis] } = JSON.parse(style);
  const shape = { axes, rows: kind === 'matrix' ? value : 1 };
  return {
    decoder: last!.decoder,
    vac: channel,
    title,
    unit,
    color,
    ...shape,
    time_us: timeUs,
    latest: values,
    ...reduced,
  };
}

export const WINDOW_ROUTES = [
  route({
    method: 'GET',
    path: '/api/devices/:device/extent',
    summary: "When a device's stored samples and points begin and end",
    answer: 'Extent',
    async json({ history, names: { device } }): Promise<Extent> {
      const { fromUs, toUs } = await history.queryExtent({ device });
      return { from_us: fromUs, to_us: toUs };
    },
  }),
  route({
    method: 'GET',
    path: '/api/devices/:device/series',
    summary: "Each scalar channel's lowest, highest and mean value in each bucket",
    query: OF_DECODERS,
    answer: 'SeriesAnswer',
    json: series,
  }),
  route({
    method: 'GET',
    path: '/api/series',
    summary: 'The same over the whole fleet',
    query: OF_DECODERS,
    answer: 'SeriesAnswer',
    json: series,
  }),
  route({
    method: 'GET',
    path: '/api/devices/:device/vectors',
    summary: 'The same for each element of the vector and matrix channels',
    query: { ...OF_DECODERS, buckets: 'Into how many pieces the range is cut; by default one' },
    answer: 'VectorsAnswer',
    json: (call): Promise<VectorsAnswer> =>
      overWindow(
        call,
        async (request) => {
          const { buckets } = await call.history.queryVectors(request);
          return [{ buckets: buckets.map(describeBucket) }, buckets.length];
        },
        1,
      ),
  }),
  route({
    method: 'GET',
    path: '/api/devices/:device/waveform',
    summary: 'The logic channels: edges where the buckets can tell them apart, and activity elsewhere',
    query: WINDOW,
    answer: 'WaveformAnswer',
    json: (call): Promise<WaveformAnswer> =>
      overWindow(call, async (request) => {
        const answer = await call.history.queryWaveform(request);
        const traces = answer.traces.map(({ atUs, ...rest }) => ({ ...rest, at_us: atUs }));
        return [
          { traces, clocks: answer.clocks.map(({ atUs, ...rest }) => ({ ...rest, at_us: atUs })) },
          traces.length,
        ];
      }),
  }),
  route({
    method: 'GET',
    path: '/api/devices/:device/density',
    summary: 'How many items and errors each decoder has in each bucket',
    query: WINDOW,
    answer: 'DensityAnswer',
    json: (call): Promise<DensityAnswer> =>
      overWindow(call, async (request) => {
        const { decoders } = await call.history.queryDensity(request);
        return [
          {
            decoders: decoders.map(({ firstUs, lastUs, ...rest }) => ({ ...rest, first_us: firstUs, last_us: lastUs })),
          },
          decoders.length,
        ];
      }),
  }),
];
