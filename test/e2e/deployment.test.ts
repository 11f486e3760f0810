// What deploy/ and docker-compose.yml say: checked against their schemas, and run.
import { spawn, spawnSync } from 'node:child_process';
import { mkdirSync, readFileSync } from 'node:fs';
import { resolve } from 'node:path';
import { Ajv2019 } from 'ajv/dist/2019.js';
import { parse, parseAllDocuments } from 'yaml';
import { findNatsServer } from '../../cli/supervisor/nats-binary.ts';
import { listBoards } from '../../services/acquisition/sources/fx2lafw/boards.ts';
import { adopt, eventually, recordsOf, run, scratchFolder, startTapline, tapline } from '../support/environment.ts';
import { freePorts, startClickHouse } from '../support/servers.ts';
import { saveSignal, sensorSignal } from '../support/signals.ts';
import { withoutOrigin } from '../support/stack.ts';

const inScratch = scratchFolder();
const read = (path) => readFileSync(path, 'utf8');
const hasDocker = spawnSync('docker', ['info']).status === 0;
if (!hasDocker) process.stderr.write('Skipping the test that needs Docker, which does not run here.\n');

run('deploy/new-secrets', inScratch('.env'));
const secrets = Object.fromEntries(
  Array.from(read(inScratch('.env')).matchAll(/(\w+)=(.*)/g), (pair) => pair.slice(1)),
);
// NATS would take this for a number.
secrets.NATS_PASSWORD = `7${secrets.NATS_PASSWORD}`;

function composeWith(variables) {
  const fill = (_, name, sign, otherwise) => {
    if (sign === '?' && !variables[name]) throw new Error(otherwise);
    return variables[name] ?? otherwise;
  };
  return parse(read('docker-compose.yml').replace(/\$\{(\w+):([?-])([^}]*)\}/g, fill), { merge: true });
}
const compose = composeWith(secrets);

test('the compose file fits its schema, pins its images, and does not start without secrets', () => {
  const { $schema: _dialect, ...schema } = JSON.parse(read('node_modules/dclint/schemas/compose.schema.json'));
  const validate = new Ajv2019({ strict: false, validateFormats: false }).compile(schema);
  expect(validate(compose) || validate.errors).toBe(true);
  expect(validate({ services: { typo: { imgae: 'nats' } } })).toBe(false);
  const images = [
    ...Object.values(compose.services).flatMap(({ image }) => image ?? []),
    ...read('deploy/Dockerfile').match(/(?<=^FROM )\S+/gm),
  ];
  expect(images.filter((image) => !/:\d+\.\d+/.test(image))).toEqual([]);
  for (const name of Object.keys(secrets))
    expect(() => composeWith({ ...secrets, [name]: undefined })).toThrow(/new-secrets/);
  expect(() => run('deploy/new-secrets', inScratch('.env'))).toThrow(/exists already/);
});

test('the Kubernetes manifests fit their schemas, and run what the compose file does', async () => {
  const models = {
    ...(await import('kubernetes-models/apps/v1')),
    Service: (await import('kubernetes-models/v1/Service')).Service,
  };
  const { resources } = parse(read('deploy/kustomization.yaml'));
  const manifests = resources.flatMap((path) =>
    parseAllDocuments(read(`deploy/${path}`)).map((document) => document.toJS()),
  );
  for (const manifest of manifests) new models[manifest.kind](manifest).validate();
  expect(() => new models.Deployment({ spec: { replicas: 'two' } }).validate()).toThrow();
  const containers = manifests.flatMap(({ spec }) => spec.template?.spec.containers ?? []);
  const names = Object.keys(compose.services).filter((name) => name !== 'demo' && name !== 'grafana');
  expect(containers.map(({ name }) => name)).toEqual(names);
  for (const { name, image, args, env } of containers) {
    const { image: same = `tapline:${JSON.parse(read('package.json')).version}`, command } = compose.services[name];
    expect([image, args]).toEqual([same, command]);
    expect(Object.keys(secrets)).toEqual(
      expect.arrayContaining(env.flatMap(({ valueFrom }) => valueFrom?.secretKeyRef.key ?? [])),
    );
  }
});

test('the udev rules cover every board that the driver knows', async () => {
  const rules = read('deploy/host/60-tapline.rules');
  const vendors = [0x0925, 0x04b4, 0x1d50, 0x08a9, 0x16d0];
  const devices = vendors.flatMap((vendorId) =>
    Array.from({ length: 0x8700 }, (_, productId) => ({ vendorId, productId, bus: 1, ports: [1] })),
  );
  const known = (await listBoards({ getDevices: async () => devices })).map(({ id }) => id);
  expect(Array.from(rules.matchAll(/"(\w{4})".*"(\w{4})", MODE/g), (ids) => ids.slice(1).join(':')).sort()).toEqual(
    known.sort(),
  );
});

/** NATS with the compose file's own configuration, and ClickHouse's HTTP interface on the embedded engine. */
async function serversAsProcesses() {
  const [port, monitor] = await freePorts(2);
  const configuration = read('deploy/nats.conf')
    .replace('port: 4222', `listen: 127.0.0.1:${port}`)
    .replace('8222', monitor)
    .replace('/data', `"${inScratch('nats')}"`);
  adopt(
    spawn(await findNatsServer(), ['-c', inScratch('nats.conf', configuration)], {
      env: { PATH: process.env.PATH, ...compose.services.nats.environment },
      stdio: 'ignore',
    }),
  );
  await eventually(() =>
    fetch(compose.services.nats.healthcheck.test.at(-1).replace('8222', monitor)).then(
      ({ ok }) => ok,
      () => false,
    ),
  );
  const { CLICKHOUSE_USER, CLICKHOUSE_PASSWORD } = compose.services.clickhouse.environment;
  const clickhouse = new URL(
    await startClickHouse(inScratch('clickhouse'), `${CLICKHOUSE_USER}:${CLICKHOUSE_PASSWORD}`),
  ).host;
  return { nats: `127.0.0.1:${port}`, clickhouse, stop() {} };
}

async function serversInContainers() {
  const { GenericContainer, Wait } = await import('testcontainers');
  const { nats, clickhouse } = compose.services;
  const containers = await Promise.all([
    new GenericContainer(nats.image)
      .withCommand(nats.command)
      .withEnvironment(nats.environment)
      .withCopyFilesToContainer([{ source: 'deploy/nats.conf', target: nats.command[1] }])
      .withExposedPorts(4222)
      .withWaitStrategy(Wait.forLogMessage('Server is ready'))
      .start(),
    new GenericContainer(clickhouse.image)
      .withEnvironment(clickhouse.environment)
      .withExposedPorts(8123)
      .withWaitStrategy(Wait.forHttp('/ping', 8123))
      .start(),
  ]);
  const [first, second] = containers.map((container) => `${container.getHost()}:${container.getFirstMappedPort()}`);
  return { nats: first, clickhouse: second, stop: () => Promise.all(containers.map((container) => container.stop())) };
}

/** With its very command, environment and health check. Only addresses and mounted folders are this machine's. */
async function startService([name, { command, environment, healthcheck }], index, servers, ports) {
  const folder = inScratch(`${name}-${ports[index]}`);
  mkdirSync(folder);
  const places = {
    ...{
      'nats:4222': servers.nats,
      'clickhouse:8123': servers.clickhouse,
      '0.0.0.0': '127.0.0.1',
      7420: ports.at(-1),
      9420: ports[index],
    },
    ...{ '/data': folder, '/fleet': resolve('deploy/fleet'), '/plugins': resolve('deploy/plugins') },
  };
  const here = (text) =>
    text.replace(/nats:4222|clickhouse:8123|0\.0\.0\.0|\b[79]420\b|^\/(data|fleet|plugins)/g, (place) => places[place]);
  const started = startTapline(
    command.map(here),
    Object.fromEntries(Object.entries(environment).map(([key, value]) => [key, here(value)])),
  );
  await eventually(() => / is ready/.test(started.output.stderr) || started.child.exitCode !== null);
  expect([name, spawnSync(process.execPath, healthcheck.test.slice(2).map(here)).status]).toEqual([name, 0]);
  return started;
}

async function walkTheStack(startServers) {
  const servers = await startServers();
  const own = Object.entries(compose.services).filter(([, { build }]) => build?.target === 'tapline');
  const replicas = own.flatMap((service) => Array(service[1].deploy?.replicas ?? 1).fill(service));
  const ports = await freePorts(replicas.length + 1);
  const services = await Promise.all(replicas.map((service, index) => startService(service, index, servers, ports)));
  const as = (token) => ['--url', `http://127.0.0.1:${ports.at(-1)}`, '--token', secrets[token]];
  const file = saveSignal(inScratch('sensor.sr'), sensorSignal(50, 0.01));

  expect(
    await tapline(
      'acquire',
      'bench',
      '--source',
      `file:${file}`,
      '-P',
      'sht3x',
      '--wait',
      '--data',
      inScratch(''),
      ...as('TAPLINE_TOKEN'),
    ),
  ).toMatchObject({ status: 0 });
  expect(withoutOrigin(await recordsOf('query', 'bench', ...as('TAPLINE_VIEWER_TOKEN')))).toEqual(
    await recordsOf('decode', file, '-P', 'sht3x'),
  );
  await eventually(
    async () => (await recordsOf('query', 'motor-rig', '--kind', 'vector', ...as('TAPLINE_VIEWER_TOKEN'))).length > 0,
  );
  const measure = (token) => tapline('run', 'maximum_level', '--set', 'duration=0.5', ...as(token));
  expect((await measure('TAPLINE_VIEWER_TOKEN')).stderr).toMatch(/needs the editor's token/);
  expect((await measure('TAPLINE_TOKEN')).stdout).toMatch(/^The maximum is/);
  for (const { child } of services) child.kill();
  expect((await Promise.all(services.map(({ done }) => done))).map(({ status }) => status)).toEqual(
    services.map(() => 0),
  );
  await servers.stop();
}

test("the compose file's services work together as separate processes", () => walkTheStack(serversAsProcesses));
(hasDocker ? test : test.skip)(
  'and against NATS and ClickHouse in containers',
  () => walkTheStack(serversInContainers),
  600_000,
);
