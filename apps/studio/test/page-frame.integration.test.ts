import { appendFileSync, mkdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';

import { expect, onTestFinished, test } from 'vitest';

import { eventually, openPage, screenPixels } from '#test-support/browser';
import { paint, pixelAt } from '#test-support/images';
import { scratchFolder } from '#test-support/scratch-folder';

import { startStudio } from '../dist/server/start-studio.js';
import {
  button,
  choose,
  decode,
  download,
  finished,
  photo,
  picture,
  png,
  press,
  run,
  send,
  stageOf,
  tabTo,
} from './page-driver.js';

const TITLES = ['Upscale', 'Deblur', 'Harmonize', 'Flow', 'Video', 'Generate', 'Runs'];
const flat = (width, height, colour) => paint(width, height, 3, (x, y, c) => colour[c]);
const alertOf = (page) => eventually(() => page.getByRole('alert').allTextContents().then(String));
const middle = (pixels) => pixelAt(pixels, pixels.width >> 1, pixels.height >> 1);

async function serve(options = {}) {
  const studio = await startStudio({ port: 0, threads: 1, runs: scratchFolder(), ...options });
  let closing;
  const close = () => (closing ??= studio.close());
  onTestFinished(close);
  return { url: studio.url, close };
}

/** Logs a loss, a score and a flat picture, as one validation of a run does. */
async function logStep(folder: string, step: number, score: number, colour: number[]) {
  const image = `images/val/${step}/bird.png`;
  mkdirSync(join(folder, image, '..'), { recursive: true });
  writeFileSync(join(folder, image), (await png('', flat(24, 8, colour))).buffer);
  const lines = [
    ...(step === 100 ? [{ format: 'limpid-log', version: 1 }] : []),
    { mode: 'train', step, values: { loss: 1 / score, lr: 0.001 } },
    { mode: 'val', step, name: 'bird', image },
    { mode: 'val', step, values: { PSNR: score } },
  ];
  appendFileSync(
    join(folder, 'log.jsonl'),
    lines.map((line) => `${JSON.stringify(line)}\n`).join(''),
  );
}

test('runs are drawn side by side, and follow their logs', async () => {
  const runs = scratchFolder();
  const page = await openPage(`${(await serve({ runs })).url}#runs`);
  await page.getByRole('heading', { name: 'No runs yet' }).waitFor();

  await logStep(join(runs, '<i>a'), 100, 20, [200, 0, 0]);
  await logStep(join(runs, '<i>a'), 200, 25, [0, 200, 0]);
  await logStep(join(runs, 'b'), 100, 22, [0, 0, 200]);
  await page.getByRole('checkbox', { checked: true }).uncheck();
  await page.getByRole('checkbox', { name: '<i>a' }).check();
  await page.getByRole('checkbox', { name: 'b' }).check();
  const chart = page.getByRole('figure', { name: 'PSNR, validation' });
  const figures = () => chart.getByRole('listitem').allTextContents();
  await eventually(figures).toEqual(['<i>a25at 200', 'b22at 100']);

  await logStep(join(runs, 'b'), 200, 21, [200, 200, 0]);
  await eventually(figures).toEqual(['<i>a25at 200', 'b21at 200']);

  // Each run's line has its colour, and the first rises while the second falls.
  const plot = await screenPixels(chart.locator('.u-over'));
  const rowOf = (share, colour) =>
    Array.from({ length: plot.height }, (_, y) =>
      pixelAt(plot, Math.floor(share * plot.width), y),
    ).findIndex((pixel) => pixel.every((value, c) => Math.abs(value - colour[c]) < 40));
  const [blue, orange] = [
    [0x2f, 0x8c, 0xf0],
    [0xe8, 0x82, 0x0c],
  ];
  const rows = [rowOf(0.9, blue), rowOf(0.1, orange), rowOf(0.9, orange), rowOf(0.1, blue)];
  expect(rows[0]).toBeGreaterThan(0);
  expect(rows).toEqual(rows.toSorted((a, b) => a - b));

  const colourOf = async (name) =>
    middle(await screenPixels(page.getByRole('figure', { name, exact: true }).getByRole('img')));
  const colours = async () => [await colourOf('<i>a'), await colourOf('b')];
  await eventually(colours).toEqual([
    [0, 200, 0],
    [200, 200, 0],
  ]);
  await page.getByRole('slider', { name: 'Step' }).press('Home');
  await eventually(colours).toEqual([
    [200, 0, 0],
    [0, 0, 200],
  ]);
});

test('keys alone open a photo, set a job, run it, compare it and save it', async () => {
  const page = await openPage(`${(await serve()).url}#runs`);
  await stageOf(page).waitFor();
  await press(page, '?');
  await page.getByRole('dialog', { name: 'Keys' }).waitFor();
  await press(page, 'Escape', '1');

  const dialog = page.waitForEvent('filechooser');
  await tabTo(page, button(page, 'Choose a file'));
  await press(page, 'Enter');
  await (await dialog).setFiles(await png('flat.png', flat(16, 12, [90, 140, 60])));
  await picture(page, 'Original').waitFor();
  await tabTo(page, page.getByRole('radio', { name: '4×' }));
  await press(page, 'ArrowLeft', 'Enter');
  await finished(page);

  const divider = page.getByRole('slider', { name: /^Divider/ });
  await tabTo(page, divider);
  await press(page, 'ArrowRight');
  expect(await divider.getAttribute('aria-valuenow')).toBe('52');
  await press(page, '-');
  await button(page, '1600%').waitFor();
  await tabTo(page, page.getByRole('link', { name: /^Download/ }));
  const [saved] = await Promise.all([page.waitForEvent('download'), press(page, 'Enter')]);
  const result = await decode(await saved.path());
  expect(result).toMatchObject({ width: 48, height: 36 });
  middle(result).forEach((value, c) => expect(Math.abs(value - [90, 140, 60][c])).toBeLessThan(4));

  // A page keeps its work while another is on show.
  await press(page, '2');
  await page.getByRole('heading', { name: 'Deblur' }).waitFor();
  await press(page, '1');
  await picture(page, 'Result').waitFor();
});

test.each([
  ['light', { width: 360, height: 700 }],
  ['dark', { width: 1200, height: 760 }],
])('every page is %s, and fits %o with a sample open', async (colorScheme, viewport) => {
  const runs = scratchFolder();
  await logStep(join(runs, 'a-long-name-'.repeat(8)), 100, 20, [0, 0, 0]);
  const page = await openPage((await serve({ runs })).url, { colorScheme, viewport });

  for (const title of TITLES) {
    await page.getByRole('link', { name: title }).click();
    await page.getByRole('heading', { name: title, level: 1 }).waitFor();
    if (title !== 'Generate') {
      if (title !== 'Runs') {
        await page.getByRole('group', { name: 'Samples' }).getByRole('button').first().click();
      }
      const viewer = await stageOf(page).locator('.viewer').boundingBox();
      expect(viewer.height, title).toBeGreaterThan(80);
    }

    const strays = await page
      .locator('a, button, input, select, .viewer')
      .evaluateAll((controls) =>
        controls
          .filter((control) => control.getBoundingClientRect().right > innerWidth)
          .map(({ outerHTML }) => outerHTML),
      );
    expect(strays, title).toEqual([]);
    expect(await page.evaluate(() => document.documentElement.scrollWidth)).toBe(viewport.width);
    const [ground] = pixelAt(await screenPixels(page.locator('.panel header:visible')), 4, 4);
    expect(ground, title).toBe(colorScheme === 'dark' ? 30 : 255);
  }
});

test('a wrong, broken or oversized upload gets a message, and the open photo stays', async () => {
  const page = await openPage((await serve({ limits: { uploadBytes: 20_000 } })).url);
  const good = await png('good.png', await photo('chelsea', 150, 80, 32, 32));
  await send(page, 'drop', good);
  await picture(page, 'Original').waitFor();

  const bad = {
    '<b>notes.png': [Buffer.from('not a picture'), /<b>notes\.png/],
    'cut.png': [good.buffer.subarray(0, 600), /cut\.png/],
    'empty.png': [Buffer.alloc(0), /empty\.png/],
    'huge.png': [Buffer.alloc(30_000), /huge\.png has 30 kB, and the limit is 20 kB/],
    'page.pth': [Buffer.from('<!doctype html><html></html>'), /page\.pth/],
  };
  for (const [name, [buffer, message]] of Object.entries(bad)) {
    await send(page, 'drop', { name, buffer });
    await alertOf(page).toMatch(message);
  }
  await button(page, 'Dismiss').click();
  await alertOf(page).toBe('');
  await button(page, 'Photo: good.png').waitFor();

  await page.getByRole('link', { name: 'Harmonize' }).click();
  await page.getByRole('heading', { name: 'Harmonize' }).waitFor();
  await send(page, 'drop', good);
  await choose(page, /^Mask:/, await png('mask.png', flat(8, 8, [255, 255, 255])));
  await alertOf(page).toBe('The mask is 8 × 8, and the photo is 32 × 32.');
  await page.getByRole('radio', { name: 'A cut-out' }).check();
  await choose(page, /^Cut-out:/, good);
  await alertOf(page).toContain('good.png has no transparency');

  await page.getByRole('link', { name: 'Video' }).click();
  await page.getByRole('heading', { name: 'Drop a video' }).waitFor();
  await send(page, 'drop', { name: 'clip.mp4', buffer: Buffer.from('not a video') });
  await alertOf(page).toContain('clip.mp4');
});

test('a job can be cancelled, and one whose worker or server dies says so', async () => {
  const studio = await serve();
  const page = await openPage(studio.url);
  const status = async () => (await fetch(new URL('api/status', studio.url))).json();
  const tiny = await png('tiny.png', flat(8, 8, [9, 9, 9]));
  await choose(page, 'Choose a file', await png('large.png', flat(1500, 1500, [9, 9, 9])));
  const start = async () => {
    await button(page, 'Upscale').click();
    await page
      .getByRole('status')
      .filter({ hasText: /Loading|Working/ })
      .waitFor();
  };

  await start();
  await button(page, 'Cancel').click();
  await page.getByRole('status').filter({ hasText: 'Cancelled' }).waitFor();
  await eventually(status).toMatchObject({ runningJob: null });

  await start();
  await eventually(status).toMatchObject({ workerPid: expect.any(Number) });
  process.kill((await status()).workerPid, 'SIGKILL');
  await alertOf(page).toMatch(/worker/i);

  await send(page, 'drop', tiny);
  await button(page, 'Photo: tiny.png').waitFor();
  await run(page, 'Upscale');
  expect((await decode((await download(page)).bytes)).width).toBe(32);

  await studio.close();
  await button(page, 'Upscale').click();
  await alertOf(page).toContain('The server does not answer');
});
