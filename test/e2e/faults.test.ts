import { setTimeout } from 'node:timers/promises';
import { eventually, recordsOf, scratchFolder } from '../support/environment.ts';
import { saveSignal, sensorSignal } from '../support/signals.ts';
import { Stack, withoutOrigin } from '../support/stack.ts';

const inScratch = scratchFolder();
const stack = new Stack(inScratch('data'));
afterAll(() => stack.stop());

test('no record is lost or doubled while each process in turn is killed and restarted', async () => {
  await stack.start(['--workers', '2'], { TAPLINE_CHECKPOINT_MS: '500' });
  const file = saveSignal(inScratch('sensor.sr'), sensorSignal(600, 0.02));
  const feeding = stack.spawn('acquire', 'bench', '--source', `file:${file}`, '--wait', '-P', 'sht3x', '-P', 'i2c');
  await eventually(async () => (await stack.run('query', 'bench')).stdout !== '');
  for (const name of ['decoder', 'history', 'settings', 'nats', 'ui-gateway', 'decoder']) {
    const pids = stack.pidsOf(name);
    for (const pid of pids) process.kill(pid, 'SIGKILL');
    await eventually(() => stack.pidsOf(name).filter((pid) => !pids.includes(pid)).length === pids.length);
    await setTimeout(1500);
  }
  expect((await feeding.done).status).toBe(0);
  await eventually(async () => (await stack.run('query', 'bench', '--kind', 'log')).status === 0);
  for (const decoder of ['sht3x', 'i2c']) {
    expect(withoutOrigin(await stack.query('bench', '--decoder', decoder))).toEqual(
      await recordsOf('decode', file, '-P', decoder),
    );
  }
});
