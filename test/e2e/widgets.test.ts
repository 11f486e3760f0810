// Dashboards and widget plugins, with the packed package and away from the checkout.
import { execFileSync } from 'node:child_process';
import { mkdirSync, readFileSync } from 'node:fs';
import { button, executablePath, launchBrowser, openTab, seriousFindings, widgetSaying } from '../support/browser.ts';
import { eventually, scratchFolder, testWith } from '../support/environment.ts';
import { installPackage } from '../support/install.ts';
import { Stack } from '../support/stack.ts';

const inScratch = scratchFolder();
const inBrowser = testWith('chromium', executablePath);
const FLAGS = ['--demo', '--plugins', inScratch('plugins')];
let [stack, browser, command] = [];

const node = (...parameters) => execFileSync(process.execPath, parameters, { cwd: inScratch(''), encoding: 'utf8' });

async function open(path) {
  if (!stack) {
    mkdirSync(inScratch('plugins'));
    command = installPackage(inScratch(''));
    [stack, browser] = await Promise.all([new Stack(inScratch('data'), command).start(FLAGS), launchBrowser()]);
  }
  return openTab(browser, `${stack.url}/#/${path}`);
}
afterEach(() => Promise.all(browser?.contexts().map((context) => context.close()) ?? []));
afterAll(() => Promise.all([browser?.close(), stack?.stop()]));

async function addWidget(page, name) {
  await button(page, 'Add widget').click();
  await button(page.getByRole('dialog'), new RegExp(`^${name}`)).click();
}

async function saveDashboard(name, types) {
  const widgets = types.map((type, index) => {
    const cells = [{ inputs: { channels: ['motor-rig/load/Load'] }, properties: {} }];
    return { id: type, type, title: type, x: 4 * index, y: 0, width: 4, height: 4, cells };
  });
  const dashboard = { version: 1, title: name, range_seconds: 60, refresh_hz: 50, widgets };
  expect((await stack.send('PUT', `/api/dashboards/${name}`, { revision: 0, dashboard })).status).toBe(200);
}

inBrowser('a new widget is tested, packed, dropped in, placed and changed, and is so after a restart', async () => {
  const page = await open('dashboard');
  node(command, 'new', 'widget', 'dial', '--title', `Ann's "dial"`, '--vendor', 'Test lab');
  expect(node('--test', '--test-reporter=tap', 'dial/dial.test.mjs')).toMatch(/# pass 2\n# fail 0/);
  await button(page, 'New dashboard').click();
  await page.getByLabel('Title').fill('My bench');
  await button(page, 'Create').click();
  await page.getByText('This dashboard is empty').waitFor();
  node(command, 'pack', 'dial', '-o', 'plugins');

  await addWidget(page, `Ann's "dial"`);
  await button(page, 'Choose Value').click();
  await page.getByLabel('Of device').selectOption('motor-rig');
  await button(page, /load\/Load/).click();
  await page.getByLabel('Decimals').fill('9');
  await page
    .getByRole('alert')
    .getByText(/Decimals/)
    .waitFor();
  await page.getByLabel('Decimals').fill('4');
  await widgetSaying(page, /Load: \d+\.\d{4} %/).waitFor();
  expect(await seriousFindings(page)).toEqual([]);
  const handle = button(page, /^Select Ann/);
  const { x, y } = await handle.boundingBox();
  await page.mouse.move(x + 50, y + 50);
  await page.mouse.down();
  await page.mouse.move(x + 350, y + 50, { steps: 3 });
  await page.mouse.up();
  await handle.press('Shift+ArrowDown');
  await button(page, 'Save').click();
  await button(page, 'Edit').waitFor();
  const place = await page.locator('.widget').boundingBox();
  expect([place.x > x + 250, page.errors]).toEqual([true, []]);

  await stack.stop();
  await stack.start(FLAGS);
  await page.goto(`${stack.url}/#/dashboard/my-bench`);
  await widgetSaying(page, /^Ann's "dial"\. Load: \d+\.\d{4} %/).waitFor();
  expect(await page.locator('.widget').boundingBox()).toEqual(place);
});

inBrowser("the meter's picker does not offer the FFT, and the bar graph's does", async () => {
  const page = await open('dashboard/home?edit');
  const offered = async (widget, slot) => {
    await addWidget(page, widget);
    await button(page, `Choose ${slot}`).click();
    await button(page, /load\/Load/).waitFor();
    const names = await page.locator('.pick strong').allTextContents();
    await page.keyboard.press('Escape');
    return names;
  };
  await widgetSaying(page, /^Motor rig\..* 8 Hz/).waitFor();
  expect(await offered('Digital meter', 'Channel')).not.toContain('spectrum/Spectrum');
  expect(await offered('Bar graph', 'Channels')).toContain('spectrum/Spectrum');
});

inBrowser('widgets that are slow, hang, throw or are broken say so in place, and the others go on', async () => {
  const page = await open('fleet');
  const meter = readFileSync('dist/widgets/meter.widget.js', 'utf8');
  const drawing = (code) => meter.replace('draw(drawing) {', `draw(drawing) { ${code};`);
  const files = {
    slow: drawing('for (const end = Date.now() + 200; Date.now() < end; )'),
    hung: drawing('for (;;)'),
    thrower: drawing('throw new Error("<b>No needle</b>")'),
    garbled: `${meter}}`,
    future: meter.replace('API 1', 'API 99'),
  };
  for (const [name, text] of Object.entries(files)) inScratch(`plugins/${name}.widget.js`, text);
  await saveDashboard('unruly', [...Object.keys(files), 'meter']);
  await page.goto(`${stack.url}/#/dashboard/unruly`);
  const said = [/Slow to draw/, /did not answer for 6 s/, '<b>No needle</b>', /Unexpected/, /needs version 99/];
  for (const [index, text] of said.entries()) await page.locator('.widget').nth(index).getByText(text).waitFor();
  for (const name of [/^slow\. Load/, /^meter\. Load/]) {
    const before = await widgetSaying(page, name).getAttribute('aria-label');
    await eventually(async () => (await widgetSaying(page, name).getAttribute('aria-label')) !== before);
  }
});

inBrowser('a frozen dashboard stands still while logging goes on, and scrolls back', async () => {
  const page = await open('fleet');
  await saveDashboard('frozen', ['meter']);
  await page.goto(`${stack.url}/#/dashboard/frozen?range=1`);
  await widgetSaying(page, /Load: /).waitFor();
  const asked = page.waitForRequest(/series\?.*to=\d/);
  await button(page, 'Earlier').click();
  const to = new URL((await asked).url()).searchParams.get('to');
  const points = () => stack.query('motor-rig', '--decoder', 'load', '--kind', 'point');
  const all = await eventually(async () => {
    const stored = await points();
    return stored.filter(({ time }) => time > to).length > 20 && stored;
  });
  const { value } = all.findLast(({ time }) => time <= to);
  await widgetSaying(page, `Load: ${value.toFixed(3)} %`).waitFor();
});

inBrowser('one editor cannot silently overwrite another', async () => {
  const tabs = [await open('dashboard/home?edit'), await open('dashboard/home?edit')];
  for (const [index, page] of tabs.entries()) await page.getByLabel('Title').fill(`Editor ${index}`);
  await button(tabs[0], 'Save').click();
  await button(tabs[0], 'Edit').waitFor();
  await button(tabs[1], 'Save').click();
  await tabs[1].getByText('Someone else has saved this dashboard').waitFor();
  const stored = await stack.get('/api/dashboards');
  expect(stored.find(({ name }) => name === 'home').dashboard.title).toBe('Editor 0');
  await button(tabs[1], 'Overwrite').click();
  await tabs[0].getByRole('heading', { name: 'Editor 1' }).waitFor();

  const download = tabs[0].waitForEvent('download');
  await tabs[0].getByRole('link', { name: 'Export' }).click();
  await tabs[1].goto(`${stack.url}/#/dashboard`);
  await tabs[1].getByLabel('Import').setInputFiles(await (await download).path());
  await button(tabs[1], 'Create').click();
  await widgetSaying(tabs[1], /^Motor rig\. Load/).waitFor();
  expect(tabs[1].url()).toMatch(/dashboard\/editor-1$/);
});
