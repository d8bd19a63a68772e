import type { Browser, BrowserContextOptions, Locator, Page } from 'playwright-core';
import { afterAll, expect, onTestFinished } from 'vitest';

import { launchChromium } from '../tools/setup/chromium.js';
import { sharp } from './images.js';

const PATIENCE_MS = 60_000;

let browser: Promise<Browser> | undefined;
afterAll(async () => (await browser)?.close());

/**
 * Opens an address in a window of its own, which closes with the running test. That test fails if
 * the page throws, breaks its content security policy or asks another server for anything.
 */
export async function openPage(url: string, options: BrowserContextOptions = {}): Promise<Page> {
  browser ??= launchChromium();
  const context = await (
    await browser
  ).newContext({
    viewport: { width: 1200, height: 760 },
    ...options,
  });
  context.setDefaultTimeout(PATIENCE_MS);
  const page = await context.newPage();

  const faults: string[] = [];
  page.on('pageerror', (error) => faults.push(error.message));
  page.on('console', (line) => /Security Policy/.test(line.text()) && faults.push(line.text()));
  page.on('request', (request) => {
    if (![new URL(url).origin, 'null'].includes(new URL(request.url()).origin)) {
      faults.push(`asked for ${request.url()}`);
    }
  });
  onTestFinished(async () => {
    await context.close();
    expect(faults).toEqual([]);
  });

  await page.goto(url);
  return page;
}

/** What an element shows on screen, as RGB. */
export async function screenPixels(element: Locator) {
  const { data, info } = await sharp(await element.screenshot())
    .removeAlpha()
    .raw()
    .toBuffer({ resolveWithObject: true });
  return { width: info.width, height: info.height, channels: 3, data };
}

/** `expect.poll`, with time enough for a busy machine. */
export function eventually<T>(read: () => T | Promise<T>) {
  return expect.poll(read, { timeout: PATIENCE_MS });
}
