// Draws the pictures of the README from the demo: node scripts/run.js test/screenshots.ts
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { launchBrowser, openTab } from './support/browser.ts';
import { Stack } from './support/stack.ts';

/** Long enough to fill the chart and the waterfall. */
const FILLING_MS = 100_000;

const folder = mkdtempSync(join(tmpdir(), 'tapline-'));
const [stack, browser] = await Promise.all([new Stack(folder).start(['--demo']), launchBrowser()]);
try {
  const dashboard = await openTab(browser, stack.url, { colorScheme: 'dark', viewport: { width: 1440, height: 880 } });
  await dashboard.waitForTimeout(FILLING_MS);
  await dashboard.screenshot({ path: 'docs/images/dashboard.png' });
  const device = await openTab(browser, `${stack.url}/#/device/climate-chamber`, {
    viewport: { width: 1440, height: 620 },
  });
  await device.getByRole('button', { name: 'Freeze' }).click();
  await device
    .getByRole('row', { name: /0x44 read/ })
    .nth(20)
    .click();
  await device.waitForTimeout(3000);
  await device.screenshot({ path: 'docs/images/timeline.png' });
} finally {
  await Promise.all([browser.close(), stack.stop()]);
  rmSync(folder, { recursive: true });
}
