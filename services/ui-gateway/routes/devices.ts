import { Readable } from 'node:stream';
import { Objm } from '@nats-io/obj';
import { nuid } from '@nats-io/transport-node';
import { BUCKETS, fleetSubject } from '../../../lib/bus/subjects.ts';
import type { Looks, NewDevice } from '../../../lib/model/api.ts';
import { ConflictError, LimitError, messageOf, UnavailableError } from '../../../lib/model/errors.ts';
import { parseRate } from '../../../lib/model/fleet.ts';
import { checkTags } from '../../../lib/model/names.ts';
import { callOnBus, NobodyThereError } from '../../../lib/rpc/over-nats.ts';
import { HostDeviceRequest, HostServiceService } from '../../../proto/generated/tapline/v1/settings.ts';
import type { Backend } from '../backend.ts';
import { readDocuments, writeDocument } from '../documents.ts';
import { findDevice } from '../fleet.ts';
import { type Call, route } from '../route.ts';
import { fileNameOf, limited } from '../uploads.ts';

const MAX_CAPTURE_MEGABYTES = 256;
const HOSTING_MS = 120_000;

async function host({ bus }: Backend, request: HostDeviceRequest): Promise<void> {
  await callOnBus(bus, fleetSubject('host'), HostServiceService.hostDevice, request, 'Acquisition', HOSTING_MS).catch(
    (error) => {
      throw error instanceof NobodyThereError
        ? new UnavailableError('No acquisition service takes added devices. Start one with --take-added.')
        : error;
    },
  );
}

function refuseIfFed({ roster }: Backend, name: string): void {
  if (roster.list('device').some(({ id }) => id === name))
    throw new ConflictError(`${name} is being fed already. Choose another name.`);
}

const rateOf = (text: string | undefined): number | undefined => (text ? parseRate('sample_rate', text) : undefined);

async function addDevice(call: Call<never, NewDevice>): Promise<void> {
  const [name, { source, sample_rate, channels, builder }] = [call.names.device, call.body];
  if ((await readDocuments(call, 'added', name)).size === 0) refuseIfFed(call, name);
  const request = HostDeviceRequest.create({
    name,
    source,
    sampleRate: rateOf(sample_rate),
    channels,
    builder: builder && { ...builder, role: 'decoder' },
  });
  await host(call, request);
  await writeDocument(call, 'added', name, { device: call.body, request });
}

async function replayUpload(call: Call<'name' | 'sample_rate', Readable>): Promise<void> {
  const { bus, given, body } = call;
  const [name, source, sampleRate, upload] = [
    call.names.device,
    fileNameOf(given.text('name')),
    rateOf(given.text('sample_rate')),
    nuid.next(),
  ];
  refuseIfFed(call, name);
  const uploads = await new Objm(bus.streams).open(BUCKETS.uploads);
  await uploads
    .put(
      { name: upload },
      Readable.toWeb(Readable.from(limited(body, MAX_CAPTURE_MEGABYTES))) as ReadableStream<Uint8Array>,
    )
    .catch((error) => {
      throw /maximum bytes/.test(messageOf(error))
        ? new LimitError('Too many uploads are under way. Try again later.')
        : error;
    });
  await host(call, HostDeviceRequest.create({ name, source, sampleRate, upload }));
}

/** Changes of different entries, from different browsers, all stand. */
async function changeLooks(call: Call<never, Looks>): Promise<void> {
  const [name, { tags, channels, names }] = [call.names.device, call.body];
  await findDevice(call, name);
  const merged = <Entry>(old?: Record<string, Entry>, changes?: Record<string, Entry>): object =>
    Object.fromEntries(Object.entries({ ...old, ...changes }).filter(([, entry]) => entry !== null));
  for (let attempt = 1; ; attempt++) {
    const { content, revision = 0 } = (await readDocuments<Looks>(call, 'looks', name)).get(name) ?? {};
    const looks = {
      tags: tags ? checkTags(tags) : content?.tags,
      channels: merged(content?.channels, channels),
      names: merged(content?.names, names),
    };
    try {
      return void (await writeDocument(call, 'looks', name, looks, revision));
    } catch (error) {
      if (!(error instanceof ConflictError) || attempt === 10) throw error;
    }
  }
}

export const DEVICE_ROUTES = [
  route({
    method: 'PUT',
    path: '/api/devices/:device',
    summary: "Adds a device that the stack's own acquisition service feeds, or changes one that was added so",
    body: 'NewDevice',
    answer: 'Done',
    json: addDevice,
  }),
  route({
    method: 'DELETE',
    path: '/api/devices/:device',
    summary: 'Stops such a device. Its history stays',
    answer: 'Done',
    json: async (call) => void (await writeDocument(call, 'added', call.names.device)),
  }),
  route({
    method: 'POST',
    path: '/api/devices/:device/capture',
    summary: `Replays a capture file of up to ${MAX_CAPTURE_MEGABYTES} MB as a device`,
    query: { name: "The file's name", sample_rate: 'If the file states none' },
    body: 'application/octet-stream',
    answer: 'Done',
    json: replayUpload,
  }),
  route({
    method: 'PATCH',
    path: '/api/devices/:device/looks',
    summary: "Changes a device's tags, its channels' names, and how its channels are shown",
    body: 'Looks',
    answer: 'Done',
    json: changeLooks,
  }),
];
