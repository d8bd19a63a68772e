import { readFile } from 'node:fs/promises';
import { join } from 'node:path';

import type { Locator, Page } from 'playwright-core';
import { expect } from 'vitest';

import { eventually, screenPixels } from '#test-support/browser';
import { paint, pixelAt, sharp } from '#test-support/images';
import { ROOT } from '#test-support/paths';

export const stageOf = (page: Page) => page.getByRole('region', { name: 'Stage' });
export const button = (page: Page, name: string | RegExp) =>
  page.getByRole('button', { name, exact: true });
export const picture = (page: Page, name: string) => page.getByRole('img', { name, exact: true });

export async function press(page: Page, ...keys: string[]): Promise<void> {
  for (const key of keys) {
    await page.keyboard.press(key);
  }
}

/** Presses Tab until an element has the focus, which fails for one that keys cannot reach. */
export async function tabTo(page: Page, target: Locator): Promise<void> {
  for (let presses = 0; presses < 60; presses++) {
    await press(page, 'Tab');
    if (await target.evaluate((element) => element === document.activeElement)) {
      return;
    }
  }
  throw new Error(`Tab does not reach ${target}`);
}

export async function decode(source) {
  const { data, info } = await (source.raw ? source : sharp(source))
    .removeAlpha()
    .raw()
    .toBuffer({ resolveWithObject: true });
  return { width: info.width, height: info.height, channels: 3, data: new Uint8Array(data) };
}

export function photo(name: string, left: number, top: number, width: number, height: number) {
  const whole = sharp(join(ROOT, 'test-data', 'photos', `${name}.png`));
  return decode(whole.extract({ left, top, width, height }));
}

export function crop(pixels, left: number, top: number, width: number, height: number) {
  return paint(width, height, 3, (x, y, c) => pixelAt(pixels, left + x, top + y)[c]);
}

export function meanDifference({ data: a }, { data: b }): number {
  expect(a.length).toBe(b.length);
  return a.reduce((sum, value, index) => sum + Math.abs(value - b[index]), 0) / a.length;
}

export async function png(name: string, { width, height, channels, data }) {
  const buffer = await sharp(data, { raw: { width, height, channels } }).png().toBuffer();
  return { name, mimeType: 'image/png', buffer };
}

/** Answers the file dialog that a button opens. */
export async function choose(page: Page, name: string | RegExp, files): Promise<void> {
  const [dialog] = await Promise.all([
    page.waitForEvent('filechooser'),
    button(page, name).click(),
  ]);
  await dialog.setFiles(files);
}

/** Drops or pastes files on the page. */
export async function send(page: Page, how: 'drop' | 'paste', ...files): Promise<void> {
  await stageOf(page).evaluate(
    (stage, [how, files]) => {
      const transfer = new DataTransfer();
      files.forEach(([name, bytes]) => transfer.items.add(new File([new Uint8Array(bytes)], name)));
      stage.dispatchEvent(
        how === 'drop'
          ? new DragEvent(how, { dataTransfer: transfer, bubbles: true })
          : new ClipboardEvent(how, { clipboardData: transfer, bubbles: true }),
      );
    },
    [how, files.map(({ name, buffer }) => [name, [...buffer]])],
  );
}

/** Waits for the job's end, and fails with the page's message unless it is done. */
export async function finished(page: Page): Promise<void> {
  const end = page.getByRole('status').filter({ hasText: /^Done/ }).or(page.getByRole('alert'));
  expect(await end.first().textContent()).toMatch(/^Done in/);
}

export async function run(page: Page, verb: string): Promise<void> {
  const posted = page.waitForResponse('**/api/jobs');
  await button(page, verb).click();
  await posted;
  await finished(page);
}

export async function download(page: Page, link: string | RegExp = /^Download/) {
  const [saved] = await Promise.all([
    page.waitForEvent('download'),
    page.getByRole('link', { name: link }).click(),
  ]);
  return { name: saved.suggestedFilename(), bytes: await readFile(await saved.path()) };
}

/** What the stage shows at 100%, once its pictures have loaded. */
export async function shown(page: Page, layer: Locator) {
  await button(page, /%$/).click();
  await eventually(() =>
    page.locator('img').evaluateAll((images) => images.every(({ complete }) => complete)),
  ).toBe(true);
  return screenPixels(layer);
}

/** The divider's handle and labels lie on the picture, and would spoil a comparison of pixels. */
export async function moveDivider(page: Page, ...keys: string[]): Promise<void> {
  const divider = page.getByRole('slider', { name: /^Divider/ });
  await divider.focus();
  await press(page, ...keys);
  await divider.evaluate((element) => (element.parentElement.style.opacity = '0'));
  await divider.blur();
}

/** Drags between two points of a picture, given as shares of its width and height. */
export async function drag(page: Page, over: Locator, from: number[], to: number[]): Promise<void> {
  const { x, y, width, height } = (await over.boundingBox())!;
  await page.mouse.move(x + from[0] * width, y + from[1] * height);
  await page.mouse.down();
  await page.mouse.move(x + to[0] * width, y + to[1] * height, { steps: 3 });
  await page.mouse.up();
}
