// The web app, walked as a new user would.
import { readFileSync } from 'node:fs';
import { formatTime, parseTime } from '../../lib/model/time.ts';
import { UartBuilder } from '../../plugins/decoders/uart/builder.ts';
import { button, executablePath, launchBrowser, openTab, seriousFindings, widgetSaying } from '../support/browser.ts';
import { eventually, recordsOf, scratchFolder, testWith } from '../support/environment.ts';
import { saveSignal, sensorSignal, signalOf } from '../support/signals.ts';
import { Stack, withoutOrigin } from '../support/stack.ts';

const inScratch = scratchFolder();
const stack = new Stack(inScratch('data'));
const inBrowser = testWith('chromium', executablePath);
const MARKUP = '<img src=x onerror=alert(1)>';
let started;
let tabs = [];

async function open(path, options) {
  const [browser] = await (started ??= Promise.all([launchBrowser(), stack.start(['--demo'])]));
  return tabs[tabs.push(await openTab(browser, `${stack.url}/#/${path}`, options)) - 1];
}

afterEach(async () => {
  const [closing, errors] = [tabs, tabs.flatMap((tab) => tab.errors)];
  tabs = [];
  await Promise.all(closing.map((tab) => tab.close()));
  expect(errors).toEqual([]);
});
afterAll(async () => Promise.all([(await started)?.[0].close(), stack.stop()]));

/** The browser itself logs each request that fails, so a test that makes some fail sets those aside. */
function forgive(tab, pattern) {
  tab.errors = tab.errors.filter((error) => !pattern.test(error));
}

const rowOf = (page, title) => page.getByRole('group', { name: title, exact: true });
const inAddress = (page, name) => new URLSearchParams(page.url().split('?')[1]).get(name);

/** The timeline's pixels that have a colour, as [x, y] on the page. */
function pixelsOf(page, color) {
  return page.locator('.timeline-rows canvas').evaluate((canvas, wanted) => {
    const [{ data }, { x, y }] = [
      canvas.getContext('2d').getImageData(0, 0, canvas.width, canvas.height),
      canvas.getBoundingClientRect(),
    ];
    const found = [];
    for (let at = 0; at < data.length / 4; at++)
      if (data[4 * at + 3] > 200 && wanted.every((part, index) => Math.abs(data[4 * at + index] - part) < 24))
        found.push([x + (at % canvas.width), y + Math.floor(at / canvas.width)]);
    return found;
  }, color);
}
const TEMPERATURE_RED = [0xe5, 0x60, 0x5e];

inBrowser('the demo opens on its dashboard, and every page is accessible in both themes', async () => {
  const page = await open('');
  await widgetSaying(page, /^Motor rig\. Load: [\d.]+ %(, \d Hz: \S+ g){5}$/).waitFor();
  await widgetSaying(page, /^Climate chamber\. Temperature: \d+\.\d\d °C/).waitFor();
  const pages = {
    'dashboard/home': widgetSaying(page, /^CAN frames\. Latest: 0x10/),
    fleet: page.getByRole('row', { name: /motor-rig.*acquiring/ }),
    'device/climate-chamber': page.getByRole('row', { name: /SHT3x Measure/ }).first(),
    events: page.getByText('decoder=sht3x'),
    'settings?search=bench': page.getByLabel('voltage', { exact: true }),
  };
  for (const [path, sign] of Object.entries(pages)) {
    await page.goto(`${stack.url}/#/${path}`);
    await sign.waitFor();
    for (const _theme of ['light', 'dark']) {
      expect(await seriousFindings(page)).toEqual([]);
      await button(page, 'Switch between light and dark').click();
    }
  }
});

inBrowser("a script's own message stops a decoder from being added, until the form is right", async () => {
  const script = inScratch(
    'counter.js',
    `function on_draw_gui_decoder() {
       ScanaStudio.gui_add_ch_selector('ch', 'Line', '');
       ScanaStudio.gui_add_text_input('word', 'Greeting', '');
     }
     function on_eval_gui_decoder() { return ScanaStudio.gui_get_value('word') ? '' : 'Say something first.'; }
     function on_decode_signals(resume) { if (!resume) ScanaStudio.console_info_msg(ScanaStudio.gui_get_value('word')); }`,
  );
  const page = await open('device/boiler?tab=Setup');
  await button(page, 'Add decoder').click();
  await page.getByLabel('Upload').setInputFiles(script);
  await page.getByRole('alert').getByText('Say something first.').waitFor();
  expect(await button(page, 'Decode from now on').isDisabled()).toBe(true);
  expect(await seriousFindings(page)).toEqual([]);
  await page.getByLabel('Greeting').fill(MARKUP);
  await button(page, 'Decode from now on').click();
  await page.getByRole('listitem').filter({ hasText: 'counter' }).getByText('running').waitFor();
  await page.getByRole('tab', { name: 'Console' }).click();
  await page.getByRole('cell', { name: MARKUP }).first().waitFor();
});

inBrowser('a dropped capture has its baud rate detected, and its markup stays text', async () => {
  const signal = signalOf(4e6, [MARKUP], (wires) => {
    const line = new UartBuilder(wires, 0, { baudrate: 38_400 });
    for (let count = 0; count < 5; count++) {
      line.hold(1, 400);
      for (const code of Buffer.from(`${MARKUP}\n`)) line.word(code);
    }
    line.hold(1, 400);
  });
  const bytes = [...readFileSync(saveSignal(inScratch('modem.sr'), signal))];
  const page = await open('fleet');
  const dataTransfer = await page.evaluateHandle((content) => {
    const transfer = new globalThis.DataTransfer();
    transfer.items.add(new File([Uint8Array.from(content)], 'modem.sr'));
    return transfer;
  }, bytes);
  await page.getByRole('heading', { name: 'Fleet' }).dispatchEvent('drop', { dataTransfer });
  await page.getByLabel('Show it as the device').fill(MARKUP);
  await button(page, 'Open').click();
  await page.getByRole('alert').getByText(MARKUP).waitFor();
  forgive(page, /status of 400/);
  await page.getByLabel('Show it as the device').fill('modem');
  await button(page, 'Open').click();
  await rowOf(page, MARKUP).waitFor();
  await eventually(() => inAddress(page, 'at'));
  await page.getByText('offline').waitFor();

  await button(page, 'Add decoder').click();
  await page.getByLabel('Decoder', { exact: true }).selectOption('uart');
  await button(page, 'Detect…').click();
  await button(page, /Nearest standard 38,400 Bd/).click();
  expect(await page.getByLabel('Baud rate').inputValue()).toBe('38400');
  await button(page, 'Decode the visible range').click();
  await page.getByRole('tab', { name: 'Terminal' }).click();
  await eventually(async () => (await page.getByRole('cell', { name: MARKUP, exact: true }).count()) === 5);
  expect(await page.locator('main img').count()).toBe(0);
});

inBrowser('a restyled VAC is the same after a reload', async () => {
  const page = await open('device/climate-chamber');
  const { height } = await rowOf(page, 'Humidity').boundingBox();
  await button(page, 'Restyle Humidity').click();
  await page.getByLabel('Colour').fill('#7a00b4');
  await page.getByLabel('Height').selectOption('5');
  await page.getByLabel('Unit').fill('%RH');
  await button(page, 'Save').click();
  await page.getByRole('dialog').waitFor({ state: 'detached' });
  await page.reload();
  await rowOf(page, 'Humidity').getByText(/ %RH$/).waitFor();
  expect((await rowOf(page, 'Humidity').boundingBox()).height).toBe(2.5 * height);
  await eventually(async () => (await pixelsOf(page, [0x7a, 0, 0xb4])).length > 20);
});

inBrowser('a click on a spike goes to its transaction, where cursors measure the clock', async () => {
  const signal = sensorSignal(3000, 0.02, (index) => (index === 1234 ? 70 : 20));
  const page = await open('device/spiky?span=all');
  await stack.replay('spiky', saveSignal(inScratch('spiky.sr'), signal), '-P', 'sht3x');
  await page.goto(`${stack.url}/#/fleet`);
  await page.getByRole('link', { name: 'spiky' }).click();
  const [x, y] = await eventually(async () => {
    const pixels = await pixelsOf(page, TEMPERATURE_RED);
    return pixels.at(-1)?.[1] - pixels[0]?.[1] > 80 && pixels[0];
  });
  await page.mouse.click(x, y);
  await eventually(() => parseFloat(inAddress(page, 'span')) < 0.005);
  const spike = (await stack.query('spiky', '--kind', 'point')).find(({ value }) => value > 69);
  expect(Math.abs(parseTime(inAddress(page, 'at')) - parseTime(spike.time))).toBeLessThan(1000);
  await page.reload();
  await page.locator('tr[aria-current=true]', { hasText: '70.00 °C' }).waitFor();

  const { x: left, y: top } = await page.locator('.timeline-rows canvas').boundingBox();
  await eventually(async () => {
    await page.mouse.move(left + 400 + 40 * Math.random(), top + 20);
    return page.getByRole('tooltip').getByText('Period 10 µs, 100 kHz').isVisible();
  });
  await page.getByRole('application').focus();
  await page.keyboard.press('a');
  await page.mouse.move(left + 600, top + 20);
  await page.keyboard.press('b');
  await page
    .getByLabel('Between the cursors')
    .getByText(/ µs · [\d.]+ kHz/)
    .waitFor();
});

inBrowser('a setting follows in a second tab, and a refusal shows in place', async () => {
  const [first, second] = [await open('settings?search=bench'), await open('dashboard/home')];
  const voltage = first.getByLabel('voltage', { exact: true });
  await voltage.fill('7.5');
  await voltage.press('Enter');
  await widgetSaying(second, 'Bench supply. voltage: 7.5 V').press('ArrowUp');
  await eventually(async () => parseFloat(await voltage.inputValue()) > 7.5);
  await voltage.fill('9000');
  await voltage.press('Enter');
  await first.getByRole('alert').getByText(/9000/).waitFor();
  forgive(first, /status of 400/);
});

inBrowser('a page that loses the gateway catches up with no hole and no double', async () => {
  const page = await open('device/climate-chamber?tab=Packets');
  const frames = [];
  page.on('websocket', (socket) => socket.on('framereceived', ({ payload }) => frames.push(JSON.parse(payload))));
  await page.reload();
  const heard = () => frames.flatMap(({ records = [] }) => records.map(({ time, title }) => `${time} ${title}`));
  await eventually(() => heard().length >= 2);
  // Held, so that points pile up before it dies.
  const [pid] = stack.pidsOf('ui-gateway');
  process.kill(pid, 'SIGSTOP');
  await page.waitForTimeout(2000);
  process.kill(pid, 'SIGKILL');
  await page.getByText('Reconnecting').waitFor();
  await page.getByText('Reconnecting').waitFor({ state: 'detached' });
  const backAt = formatTime(Date.now() * 1000);
  await eventually(() => heard().at(-1) > backAt);

  const all = heard();
  const stored = await eventually(async () => {
    const keys = (await stack.query('climate-chamber', '--kind', 'point')).map(({ time, title }) => `${time} ${title}`);
    return keys.includes(all.at(-1)) && keys;
  });
  expect(all).toEqual(stored.slice(stored.indexOf(all[0]), stored.indexOf(all.at(-1)) + 1));
  const listed = await eventually(async () => {
    const times = await page.locator('td.time button').evaluateAll((cells) => cells.map(({ title }) => title));
    return times.at(-1) > backAt && times.slice(-40);
  });
  const packets = await stack.query('climate-chamber', '--kind', 'packet', '--from', listed[0], '--to', listed.at(-1));
  expect(listed).toEqual(packets.map(({ time }) => time).sort());
  forgive(page, /net::ERR_|WebSocket connection/);
});

inBrowser('a capture is plotted live, and from history after a restart', async () => {
  const page = await open('device/bench');
  const shows = (text) => rowOf(page, 'Temperature').getByText(text).waitFor();
  const [first, second] = [20, 40].map((count) => saveSignal(inScratch(`${count}.sr`), sensorSignal(count, 0.1)));
  await page.getByText('There is no device “bench” yet').waitFor();
  await stack.run('acquire', 'bench', '--source', `file:${first}`, '-P', 'sht3x', '--wait');
  await shows('20.19 °C');

  // With history out of reach, these points can only come over the socket.
  await page.route('**/series?*', (route) => route.abort());
  await stack.run('acquire', 'bench', '--source', `file:${second}`, '--wait');
  await shows('20.39 °C');
  await page.goto('about:blank');
  await page.unrouteAll();
  forgive(page, /net::ERR_FAILED/);

  await stack.stop();
  await stack.start();
  await page.goto(`${stack.url}/#/device/bench`);
  await shows('20.39 °C');
  await eventually(async () => new Set((await pixelsOf(page, TEMPERATURE_RED)).map(([x]) => x)).size > 100);
  const decoded = await Promise.all([first, second].map((file) => recordsOf('decode', file, '-P', 'sht3x')));
  expect(withoutOrigin(await stack.query('bench'))).toEqual(decoded.flat());
});
