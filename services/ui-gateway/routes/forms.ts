import { decodeSamples } from '../../../lib/bus/block-codec.ts';
import { getModule } from '../../../lib/bus/modules.ts';
import { measureBaud } from '../../../lib/decode/baud.ts';
import { describeDecoder } from '../../../lib/decode/describe.ts';
import { builtInNames } from '../../../lib/decode/module.ts';
import type { BaudAnswer, Catalog, FormAnswer, FormRequest } from '../../../lib/model/api.ts';
import { levelAt, MAX_CHANNELS, numberedChannels } from '../../../lib/model/block.ts';
import { TaplineError, UsageError } from '../../../lib/model/errors.ts';
import { checkName } from '../../../lib/model/names.ts';
import { RULE_TYPES } from '../../../lib/rules/configure.ts';
import { SampleBlock } from '../../../proto/generated/tapline/v1/samples.ts';
import { findDevice } from '../fleet.ts';
import { drawInThread } from '../forms/queue.ts';
import { type Call, RANGE, route } from '../route.ts';
import { MODULE_BODY_BYTES, moduleOf } from './decoders.ts';
import { scopeOf } from './records.ts';

const PULSES = { enough: 2000, fewest: 20 };
const MAX_PAGES = 8;

async function drawFor(call: Call<never, FormRequest>): Promise<FormAnswer> {
  const { name, role = 'decoder', options = {}, device } = call.body;
  const { sampleRate, channels } = device
    ? await findDevice(call, checkName('device', device))
    : { sampleRate: 4e6, channels: numberedChannels(8) };
  const key = await moduleOf(call, call.body);
  const module = RULE_TYPES.has(name) ? undefined : await getModule(call.bus, { name, module: key });
  return {
    ...(await drawInThread({ name, role, options, format: { sampleRate, channels }, module })),
    module: key || undefined,
  };
}

async function detectBaud(call: Call<'from' | 'to' | 'channel', never>): Promise<BaudAnswer> {
  const channel = call.given.integer('channel', 0, MAX_CHANNELS - 1);
  if (channel === undefined) throw new UsageError('channel is missing. Give its index.');
  const { device, toUs = Date.now() * 1000, fromUs = toUs - 60e6 } = scopeOf(call);
  const widths: number[] = [];
  let line = { capture: '', sampleRate: 0, end: 0, level: 0, edge: NaN };
  let pages = 0;
  for await (const { blocks } of call.history.readBlocks(
    { device, fromUs, toUs, after: 0 },
    AbortSignal.timeout(20_000),
  )) {
    for (const { data } of blocks) {
      const message = SampleBlock.decode(data);
      const { capture, sampleRate, start, end } = message;
      const block = widths.length < PULSES.enough && decodeSamples(message);
      if (!block || (widths.length > 0 && sampleRate !== line.sampleRate)) continue;
      if (capture !== line.capture || start !== line.end)
        line = { capture, sampleRate, end, level: levelAt(block, 0, channel), edge: NaN };
      for (const [entry, sample] of block.samples.entries()) {
        if (levelAt(block, entry, channel) === line.level) continue;
        if (sample > line.edge) widths.push(sample - line.edge);
        [line.level, line.edge] = [1 - line.level, sample];
      }
      line.end = end;
    }
    if (widths.length >= PULSES.enough || ++pages > MAX_PAGES) break;
  }
  const found = widths.length >= PULSES.fewest && measureBaud(widths.slice(0, PULSES.enough), line.sampleRate);
  if (!found)
    throw new TaplineError(
      `That channel has only ${widths.length} pulses in this range, too few to measure. Choose another, or show more.`,
    );
  return {
    measured: found.measured,
    nearest_standard: found.nearestStandard,
    edges: Math.min(PULSES.enough, widths.length),
  };
}

export const FORM_ROUTES = [
  route({
    method: 'GET',
    path: '/api/decoders',
    summary: 'The built-in decoders and rules',
    answer: 'Catalog',
    json: (): Catalog => [...builtInNames(), ...RULE_TYPES.keys()].map((name) => ({ name, ...describeDecoder(name) })),
  }),
  route({
    method: 'POST',
    path: '/api/forms',
    summary: 'The form of a decoder, trigger, builder or rule, and what its validator says to some options',
    body: 'FormRequest',
    bodyLimit: MODULE_BODY_BYTES,
    answer: 'FormAnswer',
    json: drawFor,
  }),
  route({
    method: 'GET',
    path: '/api/devices/:device/baud',
    summary: "A channel's bit rate, measured on stored samples; by default the last minute's",
    query: { ...RANGE, channel: "The channel's index" },
    answer: 'BaudAnswer',
    json: detectBaud,
  }),
];
