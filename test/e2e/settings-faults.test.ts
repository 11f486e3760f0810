import { setTimeout } from 'node:timers/promises';
import { SettingsClient } from '../../lib/sdk/settings-client.ts';
import { eventually, scratchFolder } from '../support/environment.ts';
import { LoneBus } from '../support/stack.ts';

const WRITERS = 20;
const KILLS = Number(process.env.KILLS ?? 6);
const inScratch = scratchFolder();
const bus = new LoneBus(inScratch('data'));
afterAll(() => bus.stop());

let seed = Number(process.env.SEED ?? 1);
const random = (below) => (seed = (seed * 48_271) % 2_147_483_647) % below;

test('two settings processes, killed at random under 20 writers, lose no acknowledged write and show no half change', async () => {
  await bus.start();
  const counters = Array.from({ length: WRITERS }, (_, writer) => `  app/count${writer}: { type: int }\n`).join('');
  const fleet = inScratch('fleet.yaml', `settings:\n${counters}links:\n  - range: app/x\n`);
  const replicas = [];
  const clients = [];
  // A gateway stays with the replica that it found first, so each of these begins with its own.
  for (let index = 0; index < 2; index++) {
    await replicas[replicas.push(bus.service('settings')) - 1].ready();
    clients.push(new SettingsClient(await bus.service('ui-gateway').ready()));
    await clients[index].list();
  }
  await bus.service('acquisition', '--fleet', fleet).ready();

  const stopping = new AbortController();
  const watchers = [0, 1, 0, 1].map((index) => {
    const watcher = { state: {}, revisions: [], counts: new Set(), broken: [] };
    void (async () => {
      for await (const { revision, settings } of clients[index].watch('app', stopping.signal)) {
        for (const { path, value } of settings) {
          watcher.state[path] = value;
          watcher.counts.add(`${path}=${value}`);
        }
        watcher.revisions.push(revision);
        if (watcher.state['app/x_span'] !== watcher.state['app/x_max'] - watcher.state['app/x_min'])
          watcher.broken.push(revision);
      }
    })();
    return watcher;
  });
  await eventually(() => watchers.every(({ revisions }) => revisions.length > 0));

  const acknowledged = [];
  let isWriting = true;
  const writers = Array.from({ length: WRITERS }, async (_, writer) => {
    for (let count = 1; isWriting; count++) {
      const writes = {
        [`app/count${writer}`]: count,
        [`app/x_${['min', 'max', 'center', 'span'][random(4)]}`]: random(10_000) / 7,
      };
      await clients[writer % 2].set(writes).then(
        () => acknowledged.push(`app/count${writer}=${count}`),
        (error) => (expect(error.status).toBe(503), setTimeout(50)),
      );
    }
  });
  for (let kill = 0; kill < KILLS; kill++) {
    const [victim, enough] = [random(2), acknowledged.length + 50 + random(100)];
    await eventually(() => acknowledged.length > enough);
    replicas[victim].child.kill('SIGKILL');
    await (replicas[victim] = bus.service('settings')).ready();
  }
  isWriting = false;
  await Promise.all(writers);

  const { revision } = await clients[0].set({ 'app/sample': 'the end' });
  await eventually(() => watchers.every(({ revisions }) => revisions.at(-1) === revision));
  stopping.abort();
  const final = Object.fromEntries((await clients[1].list('app')).map(({ path, value }) => [path, value]));
  for (const { state, revisions, counts, broken } of watchers) {
    expect(state).toEqual(final);
    expect(broken).toEqual([]);
    expect(revisions).toEqual(revisions.map((_, index) => revisions[0] + index));
    expect(acknowledged.filter((write) => !counts.has(write))).toEqual([]);
  }
}, 600_000);
