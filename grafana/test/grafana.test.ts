// The built plugins in Chromium, on the real SDK and a running stack. GRAFANA_SCREENSHOT names a file to draw them to.
/* global grafana */
import { existsSync, readFileSync } from 'node:fs';
import { parse } from 'yaml';
import { parseTime } from '../../lib/model/time.ts';
import { executablePath, launchBrowser, openTab, widgetSaying } from '../../test/support/browser.ts';
import { eventually, run, scratchFolder, testWith } from '../../test/support/environment.ts';
import { freePorts } from '../../test/support/servers.ts';
import { saveSignal, sensorSignal } from '../../test/support/signals.ts';
import { Stack } from '../../test/support/stack.ts';
import { startGrafana } from './server.ts';

const inScratch = scratchFolder();
const stack = new Stack(inScratch('data'));
const withSdk = testWith(
  "Chromium and Grafana's SDK (npm ci in grafana/)",
  Boolean(executablePath) && existsSync('grafana/node_modules'),
);
const dashboardOf = (name) => JSON.parse(readFileSync(`deploy/grafana/dashboards/${name}.json`, 'utf8'));
let [browser, url] = [];

async function open() {
  if (!url) {
    [browser] = await Promise.all([launchBrowser(), stack.start(['--demo', '--login'])]);
    const signal = sensorSignal(2000, 0.02, (index) => (index === 700 ? 70 : 20));
    for (const capture of [signal, sensorSignal(3, 0.001)])
      await stack.replay('spiky', saveSignal(inScratch('spiky.sr'), capture), '-P', 'sht3x');
    const environment = {
      TAPLINE_GATEWAY: stack.url,
      TAPLINE_PUBLIC_URL: `${stack.url}/`,
      TAPLINE_VIEWER_TOKEN: stack.file.tokens.viewer,
    };
    const provisioned = readFileSync('deploy/grafana/provisioning/datasources/tapline.yaml', 'utf8');
    const [tapline] = parse(provisioned.replace(/\$(\w+)/g, (_, name) => environment[name])).datasources;
    const elsewhere = { ...tapline, jsonData: { url: `http://127.0.0.1:${await freePorts(1)}` } };
    url = await startGrafana({ tapline, elsewhere, stranger: { ...tapline, secureJsonData: { token: 'wrong' } } });
  }
  return openTab(browser, url);
}
afterEach(() => Promise.all(browser?.contexts().map((context) => context.close()) ?? []));
afterAll(() => Promise.all([browser?.close(), stack.stop()]));

const ask = (page, target, range) => page.evaluate(([given, over]) => grafana.query([given], over), [target, range]);
const columnsOf = ({ fields }) => Object.fromEntries(fields.map(({ name, values }) => [name, values]));

withSdk('the health check tells a wrong token from a wrong address', async () => {
  const page = await open();
  const check = (uid) => page.evaluate(async (which) => (await grafana.dataSource(which)).testDatasource(), uid);
  expect(await check('tapline')).toEqual({ status: 'success', message: 'Tapline answers. Devices: 7.' });
  expect((await check('stranger')).message).toMatch(/refused the data source's token/);
  expect((await check('elsewhere')).message).toMatch(/cannot be reached \(status 502\)/);
  expect((await ask(page, { device: 'absent' })).errors).toEqual([
    { refId: 'A', message: 'Tapline has no device absent.' },
  ]);
});

withSdk(
  "a channel has its unit, its colour and its spike at the panel's resolution, and links to the wire",
  async () => {
    const page = await open();
    const target = { device: 'spiky', channel: 'sht3x/Temperature' };
    const range = { from: 'now-1h', pixels: 1000 };
    const { data: frames } = await ask(page, target, range);
    const { Temperature: coarse } = columnsOf(frames[0]);
    expect([frames.length, coarse.length < 50, Math.round(Math.max(...coarse))]).toEqual([1, true, 70]);
    expect(coarse).toContain(null);
    expect(
      Math.max(...columnsOf((await ask(page, { ...target, statistic: 'mean' }, range)).data[0]).Temperature),
    ).toBeLessThan(25);

    const spike = (await stack.query('spiky', '--kind', 'point')).find(({ value }) => value > 69);
    const around = (ms) => new Date(parseTime(spike.time) / 1000 + ms).toISOString();
    const [{ fields }] = (await ask(page, target, { from: around(-500), to: around(500) })).data;
    const shown = await page.evaluate(
      (field) => grafana.data.getDisplayProcessor({ field, theme: grafana.data.createTheme() })(21.5),
      fields[1],
    );
    expect(shown).toMatchObject({ text: '21.5', suffix: ' °C', color: spike.color });
    const at = fields[0].values[fields[1].values.indexOf(spike.value)];
    await page.goto(fields[1].config.links[0].url.replace('${__value.time}', at));
    await page.getByLabel('Token').fill(stack.file.tokens.viewer);
    await page.keyboard.press('Enter');
    await page.locator('tr[aria-current=true]', { hasText: '70.00 °C' }).waitFor();
  },
);

withSdk('items come as tables and logs, and events as annotations whose text stays text', async () => {
  const page = await open();
  const found = { device: 'spiky', text: '70.00' };
  expect(columnsOf((await ask(page, { kind: 'table', ...found })).data[0])).toMatchObject({
    decoder: ['sht3x'],
    text: [expect.stringMatching(/^70.00 °C/)],
  });
  const [logs] = (await ask(page, { kind: 'logs', ...found })).data;
  expect([logs.meta.type, columnsOf(logs).severity]).toEqual(['log-lines', ['info']]);
  expect((await ask(page, { kind: 'table', device: 'spiky' })).data[0].meta.notices[0].text).toMatch(/newest 1000/);

  await stack.run('add', 'boiler', 'formula:id=ramp:formula=t:title=<b>');
  await stack.run('add', 'boiler', 'threshold:id=high:channel=ramp/<b>:above=0:webhook=none');
  const [{ target }] = dashboardOf('fleet').annotations.list;
  const annotate = async (annotation) =>
    grafana.query([(await grafana.dataSource()).annotations.prepareQuery(annotation)]);
  const text = await eventually(async () => {
    const { tags, text: texts } = columnsOf((await page.evaluate(annotate, { target })).data[0]);
    return texts[tags.indexOf('alert,boiler,high')];
  });
  expect(text).toContain('&#60;b&#62;');
});

withSdk('a live query goes on until it is dropped, with each point once', async () => {
  const page = await open();
  const updates = await page.evaluate(async () => {
    const [{ rxjs, requestOf }, source] = [grafana, await grafana.dataSource()];
    const stream = source.query(
      requestOf([{ device: 'motor-rig', channel: 'load', live: true }], { from: 'now-20s', pixels: 2000 }),
    );
    const isEarly = ({ data }) => !(data[0]?.fields[0].values.at(-1) > startedAt + 1500);
    const startedAt = Date.now();
    return rxjs.lastValueFrom(stream.pipe(rxjs.takeWhile(isEarly, true), rxjs.toArray()));
  });
  expect(new Set(updates.map(({ state }) => state))).toEqual(new Set(['Streaming']));
  const { time } = columnsOf(updates.at(-1).data[0]);
  expect(new Set(time.slice(1).map((each, index) => Math.round(each - time[index])))).toEqual(new Set([100]));
});

withSdk('the dashboards are as generated, their variables and queries answer, and both panels draw', async () => {
  run(process.execPath, 'scripts/run.js', 'grafana/dashboards.ts', inScratch(''));
  const page = await open();
  const [fleet, device] = ['fleet', 'device'].map(dashboardOf);
  for (const name of ['fleet', 'device'])
    expect(JSON.parse(readFileSync(inScratch(`${name}.json`), 'utf8'))).toEqual(dashboardOf(name));
  const namesOf = async (index) => columnsOf((await ask(page, device.templating.list[index].query)).data[0]).text;
  const setVariables = (values) => page.evaluate((given) => Object.assign(grafana.variables, given), values);
  expect(await namesOf(0)).toContain('climate-chamber');
  await setVariables({ device: 'climate-chamber' });
  await setVariables({ channel: await namesOf(1) });
  expect(await namesOf(1)).toEqual(['sht3x/Temperature', 'sht3x/Humidity']);
  for (const { title, targets } of [...fleet.panels, ...device.panels]) {
    const { errors, data } = await ask(page, targets[0]);
    expect([title, errors, data.length]).toEqual([title, undefined, title === 'Channels' ? 2 : 1]);
  }

  const [, widget, timeline] = device.panels;
  const control = { ...widget, options: { widget: 'control', properties: '{"path": "hw/bench-supply/voltage"}' } };
  for (const shown of [[timeline], [widget, 'light'], [control]])
    await page.evaluate((given) => grafana.showPanel(...given), shown);
  await widgetSaying(page, /Temperature: [\d.]+ °C, Humidity/).waitFor();
  await widgetSaying(page, /voltage: 5 V/).press('ArrowUp');
  await page.getByText('Grafana only reads').waitFor();
  await page.getByRole('group', { name: 'sht3x' }).waitFor();
  await page.getByRole('application').focus();
  const { x, y } = await page.locator('.timeline-rows canvas').boundingBox();
  await eventually(async () => {
    await page.mouse.move(x + 900 + 200 * Math.random(), y + 220);
    return page.getByRole('tooltip').getByText('Click to see it on the wire').isVisible();
  });
  await page.mouse.down();
  await page.mouse.up();
  await eventually(async () => {
    await page.mouse.move(x + 300 + 500 * Math.random(), y + 20);
    return page
      .getByRole('tooltip')
      .getByText(/100 kHz/)
      .isVisible();
  });
  if (process.env.GRAFANA_SCREENSHOT) await page.screenshot({ path: process.env.GRAFANA_SCREENSHOT });
  expect(page.errors).toEqual([]);
});

withSdk('the editors offer what the stack has, and keep the token in a secure field', async () => {
  const page = await open();
  await page.evaluate(async () => {
    const [{ components }, datasource] = [await grafana.load('tapline-datasource'), await grafana.dataSource()];
    const edit = (Editor, key, onKey, value) => {
      const props = (now) => ({ datasource, [key]: (globalThis[key] = now), [onKey]: (next) => draw(props(next)) });
      const draw = grafana.render(Editor, props(value), 'light');
    };
    edit(components.QueryEditor, 'query', 'onChange', { refId: 'A' });
    edit(components.ConfigEditor, 'options', 'onOptionsChange', { jsonData: {} });
  });
  for (const [label, option] of [
    ['Device', 'motor-rig'],
    ['Channel', 'can/Speed'],
  ]) {
    await page.getByRole('combobox', { name: label }).click();
    await page.getByRole('option', { name: option }).click();
  }
  await page.locator('#tapline-url').fill('http://gateway:7420/');
  await page.locator('#tapline-token').fill('secret');
  if (process.env.GRAFANA_SCREENSHOT)
    await page.screenshot({ path: process.env.GRAFANA_SCREENSHOT.replace('.png', '-editors.png') });
  expect(await page.evaluate(() => [globalThis.query, globalThis.options])).toEqual([
    { refId: 'A', device: 'motor-rig', channel: 'can/Speed' },
    { jsonData: { url: 'http://gateway:7420' }, secureJsonData: { token: 'secret' } },
  ]);
});
