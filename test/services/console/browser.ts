/**
 * Real Chromium for the console's tests. A test fails if its page throws, breaks its content security policy, or asks
 * another host for anything.
 */
import { type Browser, chromium } from 'playwright-core';
import { afterAll, beforeAll, beforeEach, expect, onTestFinished } from 'vitest';
import { chromiumPath } from '../harness/install.ts';

export const LAPTOP = { width: 1366, height: 820 };
export const PHONE = { width: 390, height: 800 };

/** Call it once in a file. It gives the function that opens a page, which closes when the test ends. */
export function useBrowser() {
  let browser: Browser;
  let absence: string | undefined;
  beforeAll(async () => {
    const executablePath = await chromiumPath().catch((error) => {
      absence = `Chromium could not be installed: ${error.message}`;
      if (process.env.CI) throw new Error(absence);
    });
    if (executablePath) browser = await chromium.launch({ executablePath, args: ['--disable-gpu', '--disable-quic'] });
  }, 600_000);
  beforeEach(({ skip }) => absence === undefined || skip(absence));
  afterAll(() => browser?.close());

  return async (url, options = {}) => {
    const context = await browser.newContext({ viewport: LAPTOP, ...options });
    const page = await context.newPage();
    const faults = [];
    page.setDefaultTimeout(20_000);
    page.on('pageerror', (error) => faults.push(error.message));
    page.on(
      'console',
      (message) => /Content Security Policy|Trusted/.test(message.text()) && faults.push(message.text()),
    );
    page.on('request', (request) => {
      const { protocol, host } = new URL(request.url());
      if (protocol.startsWith('http') && host !== new URL(url).host) faults.push(`asked for ${request.url()}`);
    });
    onTestFinished(async () => {
      await context.close();
      expect(faults).toEqual([]);
    });
    await page.goto(url);
    return page;
  };
}
