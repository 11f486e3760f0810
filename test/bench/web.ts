import { mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout } from 'node:timers/promises';
import { button, executablePath, launchBrowser, openTab } from '../support/browser.ts';
import { Stack } from '../support/stack.ts';
import { captureFor, CASES } from './captures.ts';
import { percentile, printHead, printRow, scratch, target } from './measure.ts';

const LIVE_MINUTES = Number(process.env.TAB_MINUTES ?? 20);

async function withBrowser(name, flags, measure) {
  if (!executablePath) return target(`${name}, since Chromium is not installed`, NaN);
  const [stack, browser] = await Promise.all([new Stack(join(scratch, name)).start(flags), launchBrowser()]);
  try {
    await measure(stack, browser);
  } finally {
    await Promise.all([browser.close(), stack.stop()]);
  }
}

/** Times each animation frame's work. Reading a pixel back makes the canvas paint then and there, so that counts too. */
function timeFrames() {
  const [page, request] = [globalThis, globalThis.requestAnimationFrame];
  page.frameMs = [];
  page.requestAnimationFrame = (draw) =>
    request((now) => {
      const startedAt = performance.now();
      draw(now);
      page.document.querySelector('.timeline-rows canvas')?.getContext('2d').getImageData(0, 0, 1, 1);
      page.frameMs.push(performance.now() - startedAt);
    });
}

export const benchTimeline = () =>
  withBrowser('timeline', [], async (stack, browser) => {
    const { name, file } = captureFor(CASES[0]);
    await stack.run('acquire', 'bench', '--source', `file:${file}`, '-P', CASES[0][1], '--speed', 'max', '--wait');
    const items = await stack.query('bench', '--kind', 'item');
    const page = await openTab(browser, stack.url);
    await page.addInitScript(timeFrames);
    printHead(`Time shown of ${name}`, 'Frames', 'Median', 'p95');
    let worst = 0;
    for (const span of ['120s', '10s', '1s', '100ms', '10ms', '1ms', '100us', '5us']) {
      await page.goto('about:blank');
      await page.goto(`${stack.url}/#/device/bench?at=${items[items.length >> 1].time}&span=${span}`);
      await page.getByRole('group', { name: 'i2c' }).first().waitFor();
      await page.evaluate(() => (globalThis.frameMs = []));
      await page.mouse.move(550, 300);
      await page.mouse.down();
      for (const x of [850, 250, 550]) await page.mouse.move(x, 300, { steps: 40 });
      await page.mouse.up();
      for (let step = 0; step < 60; step++) await page.mouse.wheel(0, step % 20 < 10 ? -40 : 40);
      const frames = await page.evaluate(() => globalThis.frameMs);
      printRow(span, frames.length, ...[0.5, 0.95].map((share) => `${percentile(frames, share).toFixed(1)} ms`));
      worst = Math.max(worst, percentile(frames, 0.95));
    }
    target('under 16 ms at p95, at every zoom', worst, (value) => value < 16);
  });

export const benchTab = () =>
  withBrowser('tab', ['--demo'], async (stack, browser) => {
    const page = await openTab(browser, `${stack.url}/#/device/climate-chamber`);
    await button(page, 'Freeze').waitFor();
    const tools = await page.context().newCDPSession(page);
    const megabytes = [];
    printHead('Minute', 'Heap after a collection', 'DOM nodes', 'Listeners');
    for (let step = 1; step <= 10; step++) {
      await setTimeout(LIVE_MINUTES * 6000);
      await tools.send('HeapProfiler.collectGarbage');
      const { nodes, jsEventListeners } = await tools.send('Memory.getDOMCounters');
      megabytes.push((await tools.send('Runtime.getHeapUsage')).usedSize / 1e6);
      printRow((step * LIVE_MINUTES) / 10, `${megabytes.at(-1).toFixed(1)} MB`, nodes, jsEventListeners);
    }
    target('no more than 15 % above the second reading', megabytes.at(-1) / megabytes[1], (ratio) => ratio < 1.15);
  });

const LIVE_WIDGETS = [
  ['meter', 'motor-rig/vibration/Vibration'],
  ['bars', 'motor-rig/spectrum/Spectrum'],
  ['chart', 'motor-rig/load/Load'],
  ['lamp', 'motor-rig/vibration/Vibration'],
  ['spectrum', 'motor-rig/spectrum/Spectrum'],
];

export function benchWidgets() {
  const plugins = join(scratch, 'plugins');
  const busy = 'draw(drawing) { for (const end = Date.now() + 200; Date.now() < end; );';
  mkdirSync(plugins);
  const meter = readFileSync('dist/widgets/meter.widget.js', 'utf8');
  writeFileSync(join(plugins, 'slow.widget.js'), meter.replace('draw(drawing) {', busy));
  return withBrowser('widgets', ['--demo', '--plugins', plugins], async (stack, browser) => {
    printHead('Dashboard', 'Slowest of the 30', 'Median');
    for (const count of [30, 31]) {
      const widgets = Array.from({ length: count }, (_, index) => {
        const [type, channel] = index < 30 ? LIVE_WIDGETS[index % 5] : ['slow', LIVE_WIDGETS[0][1]];
        const place = { x: 3 * (index % 8), y: 4 * Math.floor(index / 8), width: 3, height: 4 };
        return { id: String(index), type, ...place, cells: [{ inputs: { channels: [channel] }, properties: {} }] };
      });
      const dashboard = { version: 1, title: 'Bench', range_seconds: 60, refresh_hz: 50, widgets };
      await stack.send('PUT', `/api/dashboards/of-${count}`, { revision: 0, dashboard });
      const page = await openTab(browser, `${stack.url}/#/dashboard/of-${count}`);
      await setTimeout(15_000);
      const rates = (await page.locator('canvas').evaluateAll(frameRates, 30_000)).slice(0, 30);
      const [slowest, median] = [Math.min(...rates), percentile(rates, 0.5)];
      printRow(
        count > 30 ? 'Beside one of 200 ms' : '30 widgets',
        `${slowest.toFixed(1)} Hz`,
        `${median.toFixed(1)} Hz`,
      );
      target('all 30 hold 50 Hz, within 2 %', slowest, (value) => value >= 49);
      await page.close();
    }
  });
}

/** Each canvas tells its count of frames twice a second. */
async function frameRates(canvases, milliseconds) {
  const counts = canvases.map((canvas) => {
    const seen = [];
    const note = () => seen.push([performance.now(), Number(canvas.dataset.frames)]);
    new globalThis.MutationObserver(note).observe(canvas, { attributeFilter: ['data-frames'] });
    return seen;
  });
  await new Promise((resolve) => globalThis.setTimeout(resolve, milliseconds));
  return counts.map((seen) => (1000 * (seen.at(-1)[1] - seen[0][1])) / (seen.at(-1)[0] - seen[0][0]));
}
