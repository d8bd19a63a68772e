import type { Page } from 'playwright-core';

export const paneOf = (page: Page, name: string) => page.getByRole('region', { name });

/** Waits until a set, or the closing screen, is on show and takes input. Returns its heading. */
export function settled(page: Page): Promise<string | null> {
  return page.locator('[aria-busy=false] h1').textContent();
}

export async function press(page: Page, ...keys: string[]): Promise<void> {
  for (const key of keys) {
    await page.keyboard.press(key);
  }
}

/** The RGBA samples of the original and the four versions, in their order on screen. */
export function shownPictures(page: Page): Promise<number[][]> {
  return page
    .locator('canvas')
    .evaluateAll((canvases) =>
      canvases.map((canvas) => [
        ...canvas.getContext('2d').getImageData(0, 0, canvas.width, canvas.height).data,
      ]),
    );
}
