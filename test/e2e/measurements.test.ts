import { execFileSync, spawnSync } from 'node:child_process';
import { mkdirSync, readdirSync } from 'node:fs';
import { SignalSharkEmulator } from '../../services/acquisition/sources/scpi/emulator.ts';
import { button, executablePath, launchBrowser, openTab, seriousFindings, widgetSaying } from '../support/browser.ts';
import { eventually, expectRefusal, run, scratchFolder, TAPLINE, testWith } from '../support/environment.ts';
import { freePorts } from '../support/servers.ts';
import { Stack } from '../support/stack.ts';

const inScratch = scratchFolder();
const stack = new Stack(inScratch('data'));
const shark = new SignalSharkEmulator();
const withH5py = testWith('h5py', spawnSync('/usr/bin/python3', ['-c', 'import h5py']).status === 0);
const readFile = (name) => JSON.parse(run('/usr/bin/python3', 'test/support/read-hdf5.py', inScratch(name)));
const sets = (values) => Object.entries(values).flatMap((pair) => ['--set', pair.join('=')]);
const setting = async (path) => (await stack.run('settings', 'get', path)).stdout.trim();
const plug = (name, body, more = '') =>
  inScratch(
    `plugins/measurements/${name}.ts`,
    `export default { title: '${name}', ${more}\nasync run(run: any) {\n${body}\n} };`,
  );
const activeRun = (name, isFarEnough = ({ message }) => message) =>
  eventually(async () => {
    const [newest] = await stack.get(`/api/runs?measurement=${name}`);
    const whole = newest?.state === 'running' && (await stack.get(`/api/runs/${newest.id}`));
    return whole && isFarEnough(whole.display) && whole;
  });

beforeAll(async () => {
  mkdirSync(inScratch('plugins/measurements'), { recursive: true });
  const [address, [closed]] = [await shark.listen(), await freePorts(1)];
  const fleet = `devices:\n  shark: { source: 'scpi:${address}' }\n  absent: { source: 'scpi:127.0.0.1:${closed}' }\n`;
  await stack.start([inScratch('fleet.yaml', fleet), '--demo', '--plugins', inScratch('plugins')]);
  await eventually(
    async () => (await stack.get('/api/devices')).filter(({ state }) => state === 'connected').length === 3,
  );
});
afterAll(() => stack.stop().then(() => shark.close()));

withH5py("datalog writes a file in ScopeFoundry's layout, which loads as settings again", async () => {
  await stack.run('settings', 'set', 'app/sample', 'Böard №7');
  const { stdout, status } = await stack.run(
    'run',
    'datalog',
    ...sets({ log_duration: 1, log_interval: '250ms' }),
    '-o',
    inScratch('log.h5'),
  );
  const file = readFile('log.h5');
  const [times, values] = ['time', 'value'].map((name) => file[`measurement/datalog/${name}`]);
  expect([status, stdout]).toEqual([0, expect.stringContaining(`rows: ${times.values.length}\n`)]);
  expect(values).toMatchObject({ attributes: { unit: ['str', 'A'] }, maxshape: [null] });
  expect(values.values.map((amps) => Math.abs(5 / amps - 12) < 0.5)).toEqual(times.values.map(() => true));
  expect(file['/'].attributes).toEqual({
    ScopeFoundry_version: ['int64', 210],
    time_id: ['int64', expect.closeTo(Date.now() / 1000, -3)],
    unique_id: ['str', expect.stringMatching(/^[0-9a-hjkmnp-tv-z]{26}$/)],
    uuid: ['str', expect.stringMatching(/^[\da-f-]{36}$/)],
  });
  expect(file).toMatchObject({
    app: { attributes: { ScopeFoundry_type: ['str', 'App'] } },
    'app/settings': { attributes: { sample: ['str', 'Böard №7'] } },
    hardware: { attributes: { ScopeFoundry_type: ['str', 'HardwareList'] } },
    'hardware/bench-supply': { attributes: { name: ['str', 'bench-supply'], ScopeFoundry_type: ['str', 'Hardware'] } },
    'hardware/bench-supply/settings': { attributes: { voltage: ['float64', 5], connected: ['bool', true] } },
    'hardware/shark/settings': { attributes: { traces: ['object', ['RMS']], commands: ['str', '[]'] } },
    'measurement/datalog': { attributes: { name: ['str', 'datalog'], ScopeFoundry_type: ['str', 'Measurement'] } },
    'measurement/datalog/settings': { attributes: { log_interval: ['float64', 0.25], save_h5: ['bool', true] } },
    'measurement/datalog/settings/units': { attributes: { log_interval: ['str', 's'] } },
    'measurement/sweep/settings': { attributes: { value_num: ['int64', 11], activation: ['bool', false] } },
  });
  await stack.run('settings', 'set', 'mm/datalog/log_interval', '7');
  expect(await stack.run('settings', 'load', inScratch('log.h5'))).toMatchObject({ status: 0 });
  expect(await setting('mm/datalog/log_interval')).toBe('0.25');
});

withH5py('the sweep and the radio measurements run from the command line', async () => {
  const runs = (name, values) => stack.run('run', name, ...sets(values), '-o', inScratch(`${name}.h5`));
  const valuesOf = (name, dataset) => readFile(`${name}.h5`)[`measurement/${name}/${dataset}`].values;
  expect(await runs('sweep', { value_min: 2, value_max: 6, value_step: 2 })).toMatchObject({ stdout: 'steps: 3\n' });
  expect(valuesOf('sweep', 'setting')).toEqual([2, 4, 6]);
  expect(valuesOf('sweep', 'channel').map((amps, step) => Math.round((2 + 2 * step) / amps))).toEqual([12, 12, 12]);
  expect(await setting('hw/bench-supply/voltage')).toBe('5');

  const { stdout } = await runs('maximum_level', { duration: 1.5 });
  expect(stdout).toBe(`The maximum is ${Math.max(...valuesOf('maximum_level', 'level'))} dBm.\n`);

  await stack.run('settings', 'set', 'hw/rf-monitor/traces', '["RMS","PPk"]');
  expect((await runs('live_spectrum', { duration: 0.5 })).stdout).toMatch(/traces: RMS, PPk/);
  const [hertz, levels] = ['frequency', 'RMS'].map((name) => valuesOf('live_spectrum', name));
  expect(hertz[levels.indexOf(Math.max(...levels))]).toBe(2437e6);
});

withH5py('Ctrl-C cancels a run, and kill -9 interrupts one; both leave their rows', async () => {
  plug(
    'counter',
    `const rows = run.file.log('rows', { columns: 2 });
    for (let n = 1; ; await run.sleep(0.01), n++) { rows.append([n, -n]); run.progress({ message: String(n) }); }`,
  );
  const counted = (name) => {
    const rows = readFile(name)['measurement/counter/rows'].values;
    expect(rows).toEqual(rows.map((_, index) => [index + 1, -index - 1]));
    return rows.length;
  };
  const first = stack.spawn('run', 'counter', '-o', inScratch('cancelled.h5'));
  const { id, display } = await activeRun('counter');
  expectRefusal(await stack.run('run', 'counter'), 1, /counter is running already/);
  inScratch('midway.h5', Buffer.from(await (await fetch(`${stack.url}/api/runs/${id}/file`)).arrayBuffer()));
  first.child.kill('SIGINT');
  expect(await first.done).toMatchObject({ status: 130, stderr: 'counter was cancelled.\n' });
  expect(counted('midway.h5')).toBeGreaterThan(Number(display.message));
  expect(counted('cancelled.h5')).toBe(Number((await stack.get(`/api/runs/${id}`)).display.message));

  const second = stack.spawn('run', 'counter', '-o', inScratch('interrupted.h5'));
  const before = await activeRun('counter', ({ message }) => message > 20);
  await activeRun('counter', ({ message }) => message > Number(before.display.message) + 100);
  process.kill(stack.pidsOf('measurement')[0], 'SIGKILL');
  expectRefusal(await second.done, 1, /counter was interrupted: The measurement service stopped/);
  expect(counted('interrupted.h5')).toBeGreaterThanOrEqual(Number(before.display.message));
  await eventually(async () => (await setting('mm/counter/run_state')) === 'interrupted');
  expect(await setting('mm/counter/activation')).toBe('false');
});

test('every way to go wrong ends in a clear message, and the next run works', async () => {
  const leased = `const shark = await run.instrument('shark');`;
  plug('refused', `${leased} await shark.command('SPECTRUM:RBW 1');`);
  plug('unanswered', `${leased} await shark.query('NO:SUCH?');`);
  plug('thrower', `${leased}\nthrow new Error('The probe fell off');`);
  plug('spinner', `${leased} run.file.log('rows').append(1); for (;;);`, 'stallSeconds: 1,');
  plug('quitter', `${leased} process.exit(3);`);
  plug('stray', `${leased} setTimeout(() => { throw new Error('Out of a timer'); }); await run.sleep(60);`);
  plug('garbled', 'return 1 +;');
  plug('misdeclared', '', `figure: [{ setting: 'gain' }],`);
  for (const [parameters, status, message] of [
    [
      ['maximum_level', ...sets({ instrument: 'absent' })],
      1,
      /absent is not connected: Cannot reach 127.0.0.1:\d+ \(ECONNREFUSED\)/,
    ],
    [['maximum_level', ...sets({ instrument: 'boiler' })], 1, /boiler is an analyzer/],
    [['refused'], 1, /answered SPECTRUM:RBW 1 with error -222 \(Data out of range\)/],
    [['unanswered'], 1, /answered NO:SUCH\? with error -113/],
    [['thrower'], 1, /thrower failed: The probe fell off \(thrower.ts:4\)/],
    [['spinner'], 1, /spinner was killed: It neither awaited nor reported anything for 1 s/],
    [['quitter'], 1, /process.exit\(3\)/],
    [['stray'], 1, /Out of a timer/],
    [['garbled'], 1, /garbled does not load. garbled.ts:3: Unexpected ";"/],
    [['misdeclared'], 1, /uses the setting "gain", but declares only/],
    [['nothing'], 1, /There is no measurement "nothing". Choose from: datalog/],
    [['datalog', '--set', 'speed=1'], 2, /datalog has no setting "speed"/],
    [['datalog', '--set', 'log_interval=soon'], 2, /log_interval cannot be "soon"/],
  ])
    expectRefusal(await stack.run('run', ...parameters), status, message);
  expect((await stack.run('run')).stdout).toMatch(/garbled +Does not load: garbled.ts:3/);
  plug('garbled', `${leased} return shark.query('*IDN?');`);
  expect((await stack.run('run', 'garbled')).stdout).toMatch(/^Narda STS/);
});

test('a lease pauses polling and keeps others out, until a run that ignores its cancel is killed', async () => {
  plug(
    'stubborn',
    `await (await run.instrument('shark')).command('RUN:CONT'); run.progress({ message: 'Mine' }); await new Promise(() => {});`,
  );
  await stack.get('/api/measurements');
  await eventually(async () => (await stack.run('settings', 'set', 'mm/stubborn/activation', 'true')).status === 0);
  const { id } = await activeRun('stubborn');
  shark.received.length = 0;
  expectRefusal(
    await stack.run('run', 'maximum_level', ...sets({ instrument: 'shark' })),
    1,
    /shark is held by stubborn/,
  );
  expect(await setting('mm/stubborn/run_state')).toBe('running');
  await stack.run('settings', 'set', 'mm/stubborn/activation', 'false');
  expect(shark.received).toEqual([]);
  await eventually(async () => (await stack.get(`/api/runs/${id}`)).state === 'killed');
  // The connection is a new one.
  await eventually(() => shark.received.includes('SPECTRUM:DATA:UPDATE?'));
  expect(shark.received[0]).toBe('*IDN?');
});

test('a run reads decoded items, and a copy of its file goes to app/save_dir', async () => {
  mkdirSync(inScratch('saved'));
  await stack.run('settings', 'set', 'app/save_dir', inScratch('saved'));
  plug(
    'sniffer',
    `for await (const { fields } of run.items('motor-rig/can')) if (fields.id === 0x102) return fields.data.length;`,
  );
  expect(await stack.run('run', 'sniffer')).toMatchObject({ status: 0, stdout: '4\n' });
  expect(readdirSync(inScratch('saved')).join()).toMatch(/^\d{6}_\d{6}_sniffer\.h5$/);
  await stack.run('settings', 'set', 'app/save_dir', '');
});

test.each([
  ['simple', '', /^mean: 0\.4/],
  ['dialog', 'skip\n', /^Skipped/],
  ['plot', '', /^highest: \d\d\./],
])('the template %s passes its test, and runs', async (template, typed, result) => {
  const inPlugins = (...parameters) =>
    execFileSync(process.execPath, parameters, { cwd: inScratch('plugins'), encoding: 'utf8' });
  inPlugins(TAPLINE, 'new', 'measurement', template, '--template', template);
  expect(inPlugins('--test', '--test-reporter=tap', `${template}/${template}.test.mjs`)).toMatch(/# pass 1\n# fail 0/);
  const { child, done } = stack.spawn('run', template, ...(template === 'dialog' ? [] : sets({ count: 2 })));
  child.stdin.end(typed);
  expect(await done).toMatchObject({ status: 0, stdout: expect.stringMatching(result) });
});

testWith('chromium', executablePath)('all four run in Chromium, where another browser can rejoin', async () => {
  const browser = await launchBrowser();
  try {
    let page = await openTab(browser, `${stack.url}/#/measurements`);
    async function start(tab, title, values) {
      await page.getByRole('link', { name: 'Measurements' }).click();
      await page.getByRole('tab', { name: tab }).click();
      await page.getByRole('link', { name: title }).click();
      for (const [name, value] of Object.entries(values)) await page.getByLabel(name, { exact: true }).fill(value);
      await button(page, 'Start').click();
    }
    await start('Measurements', /^Data log/, { log_duration: '1 h' });
    await widgetSaying(page, /current 0\.4\d\d A/).waitFor();
    await page.close();
    page = await openTab(browser, `${stack.url}/#/measurements`);
    await page.getByRole('link', { name: /^Data log running/ }).click();
    await widgetSaying(page, /current 0\.4\d\d A/).waitFor();
    await button(page, 'Cancel').click();
    await page.getByLabel('This run').getByText('cancelled').waitFor();
    const download = page.waitForEvent('download');
    await page.getByRole('link', { name: 'Data file' }).click();
    expect((await download).suggestedFilename()).toMatch(/_datalog\.h5$/);

    await start('Measurements', /^Sweep/, { value_num: '2' });
    await page.getByLabel('Result').getByText('steps: 2').waitFor();
    await widgetSaying(page, /Current peaks at/).waitFor();
    await page.getByLabel('value_num').fill('3');
    await button(page, 'Start').click();
    await page.getByLabel('Result').getByText('steps: 3').waitFor();
    await start('Radio', /^Maximum level/, { instrument: 'rf-monitor', duration: '0' });
    await widgetSaying(page, /Maximum: -\d+\.\d\d dBm/).waitFor();
    await button(page, 'Stop').click();
    await page
      .getByLabel('Result')
      .getByText(/The maximum is/)
      .waitFor();
    await start('Radio', /^Live spectrum/, { duration: '0' });
    await widgetSaying(page, /RMS peaks at 2\.437 GHz/).waitFor();
    await page.getByLabel('rbw', { exact: true }).fill('100 kHz');
    await page.keyboard.press('Enter');
    await page.getByText(/RBW 100 kHz/).waitFor();
    expect(await seriousFindings(page)).toEqual([]);
    await button(page, 'Stop').click();

    const setup = `returnsToLauncher: true, setup({ setting, operation }: any) {
      setting('gain', { type: 'int' }); operation('raise', '', ({ set, settings }: any) => set('gain', settings.gain + 1)); },`;
    plug('asker', `return (await run.ask('<b>Go on?</b>', ['Yes', 'No'])) + run.settings.gain;`, setup);
    await start('Measurements', /^asker/, { gain: '4' });
    await page.getByText('<b>Go on?</b>').waitFor();
    await button(page, 'raise').click();
    await eventually(async () => (await page.getByLabel('gain').inputValue()) === '5');
    await button(page, 'No').click();
    await page.getByRole('row', { name: /asker done No5/ }).waitFor();
    expect([await seriousFindings(page), page.errors]).toEqual([[], []]);
  } finally {
    await browser.close();
  }
});
