// A real Chromium that reaches nothing but loopback.
import { chromium } from 'playwright-core';
import { findProgram } from './environment.ts';

export const executablePath = findProgram('chromium', 'chromium-browser', 'google-chrome');
const OFFLINE = ['--disable-background-networking', '--disable-component-update', '--disable-sync', '--disable-quic'];

export const launchBrowser = (...flags) => chromium.launch({ executablePath, args: [...OFFLINE, ...flags] });

/** A tab whose `errors` collects what reaches its console, and any request to another host. */
export async function openTab(browser, url, options = {}) {
  const page = await browser.newPage({ viewport: { width: 1440, height: 900 }, ...options });
  page.setDefaultTimeout(60_000);
  page.errors = [];
  page.on('pageerror', (error) => page.errors.push(error.stack));
  page.on('console', (message) => message.type() === 'error' && page.errors.push(message.text()));
  page.on('request', (request) => {
    if (!/^(data:|blob:|\w+:\/\/127\.0\.0\.1[:/])/.test(request.url())) page.errors.push(request.url());
  });
  await page.goto(url);
  return page;
}

export const button = (within, name) => within.getByRole('button', { name, exact: typeof name === 'string' });

/** A widget's canvas, by what it says that it shows. */
export const widgetSaying = (page, name) => page.getByRole('img', { name });

export async function seriousFindings(page) {
  await page.evaluate((await import('axe-core')).default.source);
  const { violations } = await page.evaluate(() => globalThis.axe.run());
  return violations
    .filter(({ impact }) => impact === 'serious' || impact === 'critical')
    .flatMap(({ id, nodes }) => nodes.map(({ html, failureSummary }) => `${id}: ${html} ${failureSummary}`));
}
