// Something of each kind that a data folder stores, for backups and for the fixtures of releases.
import { hash } from 'node:crypto';
import { readFileSync, writeFileSync } from 'node:fs';
import { DEMO_DASHBOARD } from '../../lib/fleet/demo-dashboard.ts';
import { KEEP_DAYS, keepPath } from '../../lib/model/retention.ts';
import { eventually } from './environment.ts';
import { saveSignal, sensorSignal } from './signals.ts';

const SCRIPT = `function on_decode_signals(resume) { if (!resume) ScanaStudio.console_info_msg('Uploaded'); }`;

/** Files go into the working folder, so that no path of this machine is stored. */
export async function fillStack(stack) {
  async function succeed(...parameters) {
    const { status, stderr } = await stack.run(...parameters);
    if (status !== 0) throw new Error(stderr);
  }
  const feed = (signal, ...flags) =>
    succeed('acquire', 'bench', '--source', `file:${saveSignal('sensor.sr', signal)}`, '--wait', ...flags);
  // So that retention never empties a fixture.
  for (const name of Object.keys(KEEP_DAYS)) await succeed('settings', 'set', keepPath(name), '36500');
  writeFileSync('greeter.js', SCRIPT);
  await feed(sensorSignal(2, 0.1), '-P', 'sht3x', '-P', 'i2c', '-P', './greeter.js');
  await succeed('add', 'bench', 'threshold:id=hot:channel=sht3x/Temperature:above=50:webhook=none');
  await succeed('add', 'bench', 'fft:channel=sht3x/Humidity:lines=2');
  await feed(sensorSignal(10, 0.1, (index) => (index === 4 ? 70 : 20)));
  await stack.send('PUT', '/api/dashboards/home', { revision: 0, dashboard: DEMO_DASHBOARD });
  await stack.send('PATCH', '/api/devices/bench/looks', { channels: { 'sht3x/Humidity': { color: '#123456' } } });
  const supply = stack.spawn('acquire', 'bench-supply', '--source', 'hardware:power-supply');
  await eventually(async () => (await stack.get('/api/devices/bench-supply')).state === 'connected');
  await succeed('run', 'datalog', '--set', 'log_duration=0.3');
  supply.child.kill();
  await supply.done;
}

/** As a user sees it. `folder` takes the exported samples. */
export async function storedIn(stack, folder) {
  const [{ looks, decoders }, runs] = [await stack.get('/api/devices/bench'), await stack.get('/api/runs')];
  const { stdout } = await stack.run('export', 'bench', '-o', `${folder}/samples.vcd`);
  const download = async ({ id }) =>
    hash('sha256', Buffer.from(await (await fetch(`${stack.url}/api/runs/${id}/file`)).arrayBuffer()));
  return {
    records: await stack.query('bench'),
    edges: stdout
      .match(/^\S+\.vcd/gm)
      .map((path) => hash('sha256', readFileSync(path, 'utf8').split('$enddefinitions')[1])),
    counts: (await stack.get('/api/devices/bench/series?from=2020-01-01&buckets=1')).series.map(({ count }) => count),
    settings: Object.fromEntries((await stack.get('/api/settings')).settings.map(({ path, value }) => [path, value])),
    decoders: decoders.map(({ id, name, options, module }) => ({ id, name, options, ...(module && { module }) })),
    dashboards: await stack.get('/api/dashboards'),
    looks,
    runs,
    files: await Promise.all(runs.map(download)),
  };
}
