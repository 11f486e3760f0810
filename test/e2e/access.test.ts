import { once } from 'node:events';
import { readFileSync } from 'node:fs';
import { request } from 'node:https';
import { text } from 'node:stream/consumers';
import { setTimeout } from 'node:timers/promises';
import { credentials } from '@grpc/grpc-js';
import { WebSocket } from 'ws';
import { connectBus } from '../../lib/bus/bus.ts';
import { Roster } from '../../lib/bus/roster.ts';
import { toRow } from '../../lib/bus/rows.ts';
import { connectUplink } from '../../lib/bus/uplink.ts';
import { Presence } from '../../proto/generated/tapline/v1/cluster.ts';
import { RecordBatch } from '../../proto/generated/tapline/v1/records.ts';
import { SettingsServiceClient } from '../../proto/generated/tapline/v1/settings.ts';
import {
  eventually,
  expectRefusal,
  findProgram,
  recordsOf,
  run,
  scratchFolder,
  startTapline,
  tapline,
  testWith,
} from '../support/environment.ts';
import { saveSignal, sensorSignal } from '../support/signals.ts';
import { Stack, withoutOrigin } from '../support/stack.ts';

const test = testWith('openssl');
const inScratch = scratchFolder();
const stack = new Stack(inScratch('data'));
const [certificate, key] = [inScratch('cert.pem'), inScratch('key.pem')];
const sensor = saveSignal(inScratch('sensor.sr'), sensorSignal(20, 0.01));
let tls, tokens;

beforeAll(async () => {
  if (!findProgram('openssl')) return;
  const subject = ['-subj', '/CN=lab', '-addext', 'subjectAltName=DNS:localhost'];
  run(
    'openssl',
    'req',
    '-x509',
    '-newkey',
    'rsa:2048',
    '-nodes',
    '-days',
    '2',
    '-keyout',
    key,
    '-out',
    certificate,
    ...subject,
  );
  await stack.start(['--login', '--tls-cert', certificate, '--tls-key', key, '--log', 'json']);
  [tls, tokens] = [{ ca: [readFileSync(certificate, 'utf8')], servername: 'localhost' }, stack.file.tokens];
});

const bearer = (token) => (token ? { authorization: `Bearer ${token}` } : {});

async function ask(method, url, headers = {}, body = undefined) {
  const all = { ...headers, ...(body && { 'content-type': 'application/json' }) };
  const [response] = await once(
    request(new URL(url, stack.url), { method, headers: all, agent: false, ...tls }).end(JSON.stringify(body)),
    'response',
  );
  return { status: response.statusCode, headers: response.headers, text: await text(response) };
}

const openSocket = (path, headers) => new WebSocket(stack.url.replace('http', 'ws') + path, { headers, ...tls });
const socketStatus = (path, headers) =>
  new Promise((resolve) => {
    const socket = openSocket(path, headers).on('error', () => {});
    socket.on('upgrade', () => resolve(101)).on('unexpected-response', (_, { statusCode }) => resolve(statusCode));
    socket.on('open', () => socket.terminate());
  });

test('every route refuses a request with no token, a wrong one or the wrong role', async () => {
  const { paths } = JSON.parse((await ask('GET', '/api/openapi.json', bearer(tokens.viewer))).text);
  const routes = Object.entries(paths).flatMap(([path, methods]) =>
    Object.keys(methods).map((method) => [method.toUpperCase(), path.replace(/\{\w+\}/g, 'x')]),
  );
  expect(routes.length).toBeGreaterThan(20);
  for (const [method, path] of [...routes, ['GET', '/metrics']]) {
    if (path === '/api/session') continue;
    const statusFor = async (token) => [method, path, (await ask(method, `${path}?unknown=1`, bearer(token))).status];
    for (const token of [undefined, 'a-guess-of-some-length'])
      expect(await statusFor(token)).toEqual([method, path, 401]);
    // 400 is for the unknown parameter, and shows that the role passed.
    const passed = path === '/metrics' ? 200 : 400;
    expect(await statusFor(tokens.viewer)).toEqual([
      method,
      path,
      method === 'GET' && path !== '/api/bus' ? passed : 403,
    ]);
    expect(await statusFor(tokens.editor)).toEqual([method, path, passed]);
  }
  for (const path of ['/api/devices/x/live', '/api/settings/watch']) {
    expect(await socketStatus(path)).toBe(401);
    expect(await socketStatus(path, bearer(tokens.viewer))).toBe(101);
    expect(await socketStatus(path, { ...bearer(tokens.viewer), origin: 'https://elsewhere.example' })).toBe(403);
  }
});

test('a login gives a cookie for pages and sockets, which another site cannot use', async () => {
  expect((await ask('POST', '/api/session', {}, { token: 'guess' })).status).toBe(401);
  const [setCookie] = (await ask('POST', '/api/session', {}, { token: tokens.editor })).headers['set-cookie'];
  expect(setCookie).toMatch(/HttpOnly; SameSite=Strict; Secure$/);
  const cookie = setCookie.split(';')[0];
  expect(JSON.parse((await ask('GET', '/api/session', { cookie })).text)).toEqual({
    role: 'editor',
    needs_login: true,
  });
  expect(await socketStatus('/api/settings/watch', { cookie })).toBe(101);
  const writes = [{ path: 'app/sample', value: 'x' }];
  expect(
    (await ask('PATCH', '/api/settings', { cookie, origin: 'https://elsewhere.example' }, { writes })).status,
  ).toBe(403);
  expect((await ask('PATCH', '/api/settings', { cookie, origin: stack.url }, { writes })).status).toBe(200);
});

test('the command line needs the token and the authority, and the bus and gRPC their credentials', async () => {
  const url = stack.url.replace('127.0.0.1', 'localhost');
  expectRefusal(await tapline('status', '--url', url, '--token', tokens.viewer), 1, /SELF_SIGNED.*--tls-ca/);
  expectRefusal(await tapline('status', '--url', url, '--tls-ca', certificate), 1, /needs a token/);
  expect(await tapline('status', '--url', url, '--tls-ca', certificate, '--token', tokens.viewer)).toMatchObject({
    status: 0,
  });
  expect((await stack.run('access')).stdout).toContain(tokens.editor);
  await expect(connectUplink(stack.file.nats.replace(/\/\/.*@/, '//'), 'test', tls)).rejects.toThrow(/Authorization/);

  const [bus, reading] = [await connectBus(stack.file.nats, 'test', tls), new AbortController()];
  const [{ address }] = (await Roster.open(bus, reading.signal, 'settings')).list();
  const client = new SettingsServiceClient(address, credentials.createSsl(Buffer.from(tls.ca[0])), {
    'grpc.ssl_target_name_override': 'localhost',
    'grpc.enable_http_proxy': 0,
  });
  expect(await new Promise((settle) => client.listDevices({ name: '' }, settle))).toMatchObject({ code: 16 });
  client.close();
  reading.abort();
  await bus.nats.close();
});

test('a host acts as its own devices and no others, until it is revoked', async () => {
  const nats = (await stack.run('access', 'grant', 'pi', 'mine,live')).stdout.trim();
  const acquire = (device, ...flags) =>
    startTapline(['acquire', device, '--nats', nats, '--tls-ca', certificate, '--spool', inScratch('spool'), ...flags]);
  // Larger than a NATS message, so that it is uploaded in parts.
  const script = inScratch(
    'big.js',
    `function on_decode_signals() { ScanaStudio.console_info_msg('ran'); }\n// ${'x'.repeat(1_500_000)}`,
  );
  const replay = ['--source', `file:${sensor}`, '--speed', 'max', '--wait', '-P', 'sht3x', '-P', script];
  await eventually(async () => (await acquire('mine', ...replay).done).status === 0);
  expect(withoutOrigin(await stack.query('mine', '--decoder', 'sht3x'))).toEqual(
    await recordsOf('decode', sensor, '-P', 'sht3x'),
  );
  expect((await stack.query('mine', '--decoder', 'big'))[0]).toMatchObject({ message: 'ran' });
  expectRefusal(await acquire('theirs', ...replay).done, 1, /credentials do not allow tapline.device.theirs/);

  const live = acquire('live', '--source', 'sim', '-P', 'sht3x');
  await eventually(async () => (await stack.run('query', 'live')).stdout !== '');
  const setRate = async (rate) =>
    JSON.parse(
      (
        await ask('PATCH', '/api/settings', bearer(tokens.editor), {
          writes: [{ path: 'hw/live/sample_rate', value: rate }],
        })
      ).text,
    ).settings[0];
  expect(await setRate('2 MHz')).not.toHaveProperty('pending');
  live.child.kill();
  await live.done;
  expect(await setRate('1 MHz')).toMatchObject({ pending: true });

  const [host, bus] = [await connectUplink(nats, 'test', tls), await connectBus(stack.file.nats, 'test', tls)];
  const overheard = [];
  host.nats.subscribe('>', { callback: (_, message) => overheard.push(message?.subject) });
  for (const subject of [
    'tapline.blocks.theirs',
    'tapline.records.mine.sht3x',
    'tapline.settings',
    '$JS.API.STREAM.DELETE.TAPLINE_BLOCKS',
    '$KV.tapline-state.history',
    '$KV.tapline-presence.history.x',
  ])
    await expect(host.nats.request(subject, 'x')).rejects.toThrow(/Permissions Violation/);
  const rows = [toRow({ kind: 'point', vac: 0, title: 'Forged', unit: '', sample: 0, value: 1 }, Date.now() * 1000)];
  await host.streams.publish(
    'tapline.records.mine.instrument',
    RecordBatch.encode(
      RecordBatch.create({ version: 1, device: 'live', decoder: 'sht3x', epoch: 9e15, rows }),
    ).finish(),
  );
  await host.streams.publish(
    '$KV.tapline-presence.device.mine',
    Presence.encode(Presence.create({ version: 1, kind: 'history', address: 'x' })).finish(),
  );
  for (const subject of ['tapline.blocks.mine', 'tapline.records.mine.instrument'])
    host.nats.publish(subject, '\xff nonsense', { reply: 'tapline.blocks.theirs' });
  await stack.replay('after', sensor, '-P', 'sht3x');
  expect(await bus.recall('tapline.blocks.theirs')).toBeNull();
  expect(await stack.query('mine', '--decoder', 'instrument')).toMatchObject([{ title: 'Forged', device: 'mine' }]);
  expect(overheard.filter((subject) => subject?.includes('after'))).toEqual([]);
  await Promise.all([host.nats.close(), bus.nats.close()]);

  await stack.run('access', 'revoke', 'pi');
  await eventually(async () => /Authorization Violation/.test((await acquire('mine', ...replay).done).stderr));
});

test('a client that never reads makes the gateway take no more from the bus', async () => {
  const bus = await connectBus(stack.file.nats, 'test', tls);
  const socket = openSocket('/api/devices/flood/live', bearer(tokens.viewer));
  await once(socket, 'message');
  socket.pause();
  const row = toRow({ kind: 'log', level: 'info', sample: 0, message: 'x'.repeat(200_000) }, Date.now() * 1000);
  const delivered = [];
  for (let first = 0; first < 400; first++) {
    await bus.streams.publish(
      'tapline.records.flood.logs',
      RecordBatch.encode(RecordBatch.create({ version: 1, epoch: 1, first, rows: [row] })).finish(),
    );
    if (first % 200 !== 199) continue;
    await setTimeout(1000);
    const consumers = await bus.manager.consumers.list('TAPLINE_RECORDS').next();
    delivered.push(consumers.find(({ config }) => config.filter_subject?.includes('flood')).delivered.consumer_seq);
  }
  // What it did take is mostly in the system's socket buffers.
  expect(Math.max(...delivered)).toBeLessThan(150);
  let count = 0;
  socket.on('message', (data) => (count += JSON.parse(data).records.length)).resume();
  await eventually(() => count === 400);
  socket.terminate();
  await bus.nats.close();
});

test('every service has probes and metrics, and logs JSON', async () => {
  process.kill(stack.pidsOf('decoder')[0], 'SIGKILL');
  const processes = await eventually(async () => {
    const all = JSON.parse((await stack.run('status', '--format', 'json')).stdout).processes.filter(
      ({ name }) => name !== 'nats',
    );
    return all.some(({ restarts }) => restarts > 0) && all.every(({ monitor }) => monitor) && all;
  });
  expect(processes.map(({ name }) => name).sort()).toEqual([
    'acquisition',
    'decoder',
    'history',
    'measurement',
    'settings',
    'ui-gateway',
  ]);
  for (const { name, monitor, restarts } of processes) {
    expect((await ask('GET', `${monitor}/healthz`)).status).toBe(200);
    await eventually(async () => (await ask('GET', `${monitor}/readyz`)).status === 200);
    expect((await ask('GET', `${monitor}/metrics`)).status).toBe(401);
    expect((await ask('GET', `${monitor}/metrics`, bearer(tokens.viewer))).text).toContain(
      `tapline_restarts_total{service="${name}"} ${restarts}`,
    );
  }
  await eventually(async () =>
    (await ask('GET', '/metrics', bearer(tokens.viewer))).text.includes(
      'tapline_job_lag_seconds{device="mine",decoder="sht3x"}',
    ),
  );
  const logs = stack.up.output.stderr
    .trim()
    .split('\n')
    .map((line) => JSON.parse(line));
  expect(logs).toContainEqual(
    expect.objectContaining({ service: 'decoder', level: 'warning', message: expect.stringContaining('SIGKILL') }),
  );
});

test('a gateway refuses to listen elsewhere without a token, or with a weak one', async () => {
  const gateway = ['service', 'ui-gateway', '--nats', stack.file.nats, '--listen', '0.0.0.0'];
  expectRefusal(await tapline(...gateway), 2, /needs tokens/);
  expectRefusal(await tapline(...gateway, '--token', 'secret'), 2, /16 to 256/);
  expectRefusal(await tapline('up', '--tls-cert', key, '--tls-key', key), 2, /holds no certificate/);
});
