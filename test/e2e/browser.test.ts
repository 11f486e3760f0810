import { chromium } from 'playwright-core';
import { eventually, findProgram, recordsOf, scratchFolder, testWith } from '../support/environment.ts';
import { saveSignal, sensorSignal } from '../support/signals.ts';
import { Stack, withoutOrigin } from '../support/stack.ts';

const executablePath = findProgram('chromium', 'chromium-browser', 'google-chrome');
const OFFLINE = ['--disable-background-networking', '--disable-component-update', '--disable-sync', '--disable-quic'];
const inScratch = scratchFolder();
const stack = new Stack(inScratch('data'));
let browser;
afterAll(() => Promise.all([browser?.close(), stack.stop()]));

/** How many columns of a plot hold a pixel in Temperature's red. */
function redColumns(canvas) {
  const { data } = canvas.getContext('2d').getImageData(0, 0, canvas.width, canvas.height);
  const columns = new Set();
  for (let at = 0; at < data.length; at += 4)
    if (data[at] > 200 && data[at + 1] < 120 && data[at + 3] > 128) columns.add((at / 4) % canvas.width);
  return columns.size;
}

testWith('chromium', executablePath)('a capture is plotted live, and from history after a restart', async () => {
  await stack.start(['--demo']);
  browser = await chromium.launch({ executablePath, args: OFFLINE });
  const page = await browser.newPage();
  const errors = [];
  page.on('pageerror', (error) => errors.push(error));
  const plot = page.getByRole('figure', { name: 'Temperature', exact: true });
  const shows = (text) => eventually(async () => (await plot.locator('output').allTextContents())[0] === text);
  const first = saveSignal(inScratch('first.sr'), sensorSignal(20, 0.1));
  const second = saveSignal(inScratch('second.sr'), sensorSignal(40, 0.1));

  await page.goto(stack.url);
  await page.getByRole('link', { name: /motor-rig/ }).click();
  await page.getByRole('figure', { name: 'Speed' }).waitFor();
  await page.goto(`${stack.url}/#/bench`);
  await page.getByText('There is no device “bench” yet').waitFor();
  await stack.run('acquire', 'bench', '--source', `file:${first}`, '-P', 'sht3x', '--wait');
  await shows('20.19 °C');

  // With history out of reach, these points can only come over the socket.
  await page.route('**/series?*', (route) => route.abort());
  await stack.run('acquire', 'bench', '--source', `file:${second}`, '--wait');
  await shows('20.39 °C');
  await page.unrouteAll();

  await stack.stop();
  await stack.start();
  await page.goto(`${stack.url}/#/bench`);
  await shows('20.39 °C');
  await eventually(async () => (await plot.locator('canvas').evaluate(redColumns)) > 50);
  const decoded = await Promise.all([first, second].map((file) => recordsOf('decode', file, '-P', 'sht3x')));
  expect(withoutOrigin(await stack.query('bench'))).toEqual(decoded.flat());
  expect(errors).toEqual([]);
});
