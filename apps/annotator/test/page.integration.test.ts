import { existsSync, readdirSync, rmSync } from 'node:fs';
import { join } from 'node:path';

import { expect, onTestFinished, test, vi } from 'vitest';

import { eventually, openPage, screenPixels } from '#test-support/browser';
import { paint, pixelAt, sharp } from '#test-support/images';
import { serveLimpid } from '#test-support/serve-limpid';

import { startAnnotator } from '../src/server/start-annotator.js';
import { paneOf, press, settled, shownPictures } from './driver.js';
import { FOLDERS, labelFile, savedLabels, writeFlatSets, writeUpstreamLabel } from './flat-sets.js';

// Headless Chromium can stall on a busy machine, so a stuck test ends early and gets one more try.
vi.setConfig({ testTimeout: 90_000, hookTimeout: 60_000 });
const ONCE_MORE = { retry: 1 };

const FINISHED = 'Nothing left to label';
const BY_VERSION = ['Positive', 'Similar', 'Negative', 'Positive'];
const all = (label) => Array(4).fill(label);

async function serve(folder: string): Promise<string> {
  const server = await startAnnotator(folder, { port: 0, onNotice: () => undefined });
  onTestFinished(server.close);
  return server.url;
}

async function openAs(person: string, url: string, options = {}) {
  const page = await openPage(`${url}?person=${person}`, options);
  await settled(page);
  return page;
}

/** The version, from 0 for the original, that each pane shows. */
const versionsShown = async (page) => (await shownPictures(page)).map(([red]) => red / 40);

test('keys label what is on screen, in whatever order it is shown', ONCE_MORE, async () => {
  const names = ['a', 'b', 'c'];
  const folder = await writeFlatSets(names);
  const page = await openPage(await serve(folder));

  await page.getByLabel('Your name').fill('a/b');
  await press(page, 'Enter');
  expect(await page.getByRole('alert').textContent()).toContain('cannot name a folder');
  await page.getByLabel('Your name').fill(' Script 1 ');
  await press(page, 'Enter');

  const orders = new Set();
  for (const [place, name] of names.entries()) {
    expect(await settled(page)).toBe(name);
    expect((await shownPictures(page)).map(([, green]) => green)).toEqual(
      Array(5).fill(20 * place),
    );
    const [original, ...versions] = await versionsShown(page);
    expect(original).toBe(0);
    orders.add(versions.join());
    await press(page, ...versions.map((version) => BY_VERSION[version - 1][0]), 'Enter');
  }

  expect(await settled(page)).toBe(FINISHED);
  expect(await page.getByRole('status').textContent()).toBe('3 of 3');
  expect(orders.size).toBeGreaterThan(1);
  names.forEach((name) => expect(savedLabels(folder, 'Script 1', name)).toEqual(BY_VERSION));
});

test('undo takes back a label and then a set, and time leaves out a break', ONCE_MORE, async () => {
  const folder = await writeFlatSets(['a', 'b']);
  const page = await openAs('A', await serve(folder));
  await page.clock.install();
  await page.clock.pauseAt(Date.now() + 3_600_000);
  await page.reload();
  await settled(page);

  await press(page, 'p', 'n', 'z', 'Enter');
  await page.getByText('Each version needs a label').waitFor();
  expect(existsSync(join(folder, 'labels'))).toBe(false);
  await page.clock.fastForward('00:12');
  await press(page, 'p', 'p', 'p');
  await page.clock.fastForward('30:00');
  await press(page, 'Enter');
  expect(await settled(page)).toBe('b');
  expect(labelFile(folder, 'A', 'a').Time_cost.Total).toBe(12 + 60);

  await press(page, 'Control+z');
  expect(await settled(page)).toBe('a');
  expect(await page.getByRole('button', { name: 'Positive', pressed: true }).count()).toBe(4);
  const corrected = (await versionsShown(page))[3];
  await page.clock.fastForward('00:05');
  await press(page, '3', 'n');
  expect(savedLabels(folder, 'A', 'a')).toEqual(all('Positive'));
  await press(page, 'Enter');

  expect(await settled(page)).toBe('b');
  expect(savedLabels(folder, 'A', 'a')).toEqual(all('Positive').with(corrected - 1, 'Negative'));
  expect(labelFile(folder, 'A', 'a').Time_cost.Total).toBe(77);
});

test(
  'all five pictures zoom and pan together, and the flicker key shows the original',
  ONCE_MORE,
  async () => {
    const folder = await writeFlatSets(['a']);
    for (const [version, subfolder] of FOLDERS.entries()) {
      const { data, ...raw } = paint(256, 256, 3, (x, y, channel) => [40 * version, x, y][channel]);
      const file = version === 0 ? 'a.png' : `a_${subfolder}.png`;
      await sharp(data, { raw }).toFile(join(folder, subfolder, file));
    }
    const page = await openAs('A', await serve(folder));
    const boxes = await Promise.all(
      (await page.locator('.viewer').all()).map((box) => box.boundingBox()),
    );
    const corners = boxes.map(({ x, y }) => [Math.round(x) + 150, Math.round(y) + 100]);
    /** What lies at one spot of each pane: the version, and the picture's own x and y. */
    const spots = async () => {
      const screen = await screenPixels(page.locator('body'));
      return corners.map(([x, y]) => pixelAt(screen, x, y));
    };
    const near = (x, y) =>
      Array(5).fill([expect.any(Number), ...[x, y].map((at) => expect.closeTo(at, -0.5))]);
    const zoom = () => page.getByTitle('Show actual pixels').textContent();

    const [[, x, y]] = await spots();
    await page.mouse.move(...corners[2]);
    await page.mouse.wheel(0, -600);
    await eventually(async () => parseInt(await zoom())).toBeGreaterThan(400);
    expect(await spots()).toEqual(near(x, y));

    await press(page, '+');
    expect(await zoom()).toBe('800%');
    const [[, zoomedX, zoomedY]] = await spots();
    await page.mouse.down();
    await page.mouse.move(corners[2][0] - 80, corners[2][1] + 40, { steps: 2 });
    await page.mouse.up();
    await press(page, 'ArrowRight');
    const panned = await spots();
    expect(panned).toEqual(near(zoomedX + (80 + 64) / 8, zoomedY - 40 / 8));
    expect(panned.map(([red]) => red / 40).sort()).toEqual([0, 1, 2, 3, 4]);

    await page.keyboard.down('f');
    expect((await spots()).map(([red]) => red)).toEqual([0, 0, 0, 0, 0]);
    await page.keyboard.up('f');
    expect(await spots()).toEqual(panned);
    await press(page, '0');
    expect(await spots()).toEqual(near(x, y));
  },
);

test('two people label at once, and a killed server costs neither a label', ONCE_MORE, async () => {
  const folder = await writeFlatSets(['a', 'b']);
  const server = await serveLimpid(['annotate', folder]);
  const [a, b] = await Promise.all(['A', 'B'].map((person) => openAs(person, server.url)));

  await Promise.all([press(a, ...all('p'), 'Enter'), press(b, ...all('n'), 'Enter')]);
  expect([await settled(a), await settled(b)]).toEqual(['b', 'b']);
  await server.stop('SIGKILL');
  expect(savedLabels(folder, 'A', 'a')).toEqual(all('Positive'));
  expect(savedLabels(folder, 'B', 'a')).toEqual(all('Negative'));

  await press(a, ...all('s'), 'Enter');
  expect(await a.getByRole('alert').textContent()).toContain(
    'Not saved: the server does not answer',
  );
  expect(await settled(a)).toBe('b');

  await serveLimpid(['annotate', folder], server.port);
  await a.getByRole('button', { name: 'Try again' }).click();
  await b.reload();
  expect([await settled(a), await settled(b)]).toEqual([FINISHED, 'b']);
  expect(savedLabels(folder, 'A', 'b')).toEqual(all('Similar'));
  expect(readdirSync(join(folder, 'labels', 'B'))).toEqual(['a.json']);
});

test(
  'the page waits for the save, and yields to labels from another window',
  ONCE_MORE,
  async () => {
    const folder = await writeFlatSets(['a', 'b']);
    const page = await openAs('A', await serve(folder));
    const held = new Promise((resolve) => page.route('**/labels/*', resolve, { times: 1 }));

    await press(page, ...all('p'), 'Enter', ...all('n'), 'Enter');
    const save = await held;
    expect(await page.locator('h1').textContent()).toBe('a');
    writeUpstreamLabel(join(folder, 'labels', 'A'), 'a', BY_VERSION);
    await save.continue();

    expect(await settled(page)).toBe('b');
    await page.getByText('a was labelled as A in another window').waitFor();
    expect(await page.getByRole('button', { name: 'Negative', pressed: true }).count()).toBe(0);
    expect(savedLabels(folder, 'A', 'a')).toEqual(BY_VERSION);
  },
);

test('on a phone, in the dark, faults are listed and odd names stay text', ONCE_MORE, async () => {
  const odd = '<img src=x> 猫 & 100%#?';
  const folder = await writeFlatSets([odd, '<b>gone', 'z']);
  rmSync(join(folder, '02', '<b>gone_02.png'));
  writeUpstreamLabel(join(folder, 'labels', 'A'), 'z', '');
  const phone = { viewport: { width: 360, height: 700 }, hasTouch: true, colorScheme: 'dark' };
  const page = await openAs('A', await serve(folder), phone);
  const brightness = async () => pixelAt(await screenPixels(page.getByRole('banner')), 2, 2)[0];

  expect(await settled(page)).toBe(odd);
  await page.getByRole('button', { name: '2 problems' }).tap();
  expect(await page.getByRole('listitem').allTextContents()).toEqual([
    expect.stringContaining('z.json'),
    expect.stringContaining('<b>gone lacks 02/<b>gone_02.png'),
  ]);
  expect(await page.locator('img, b').count()).toBe(0);
  await press(page, 'n', 'Escape');

  expect(await page.evaluate('document.documentElement.scrollWidth')).toBe(360);
  expect(await brightness()).toBeLessThan(50);
  await page.getByRole('button', { name: 'Switch to light' }).tap();
  expect(await brightness()).toBe(255);

  for (const place of [1, 2, 3, 4]) {
    await paneOf(page, `Version ${place}`).getByRole('button', { name: 'Similar' }).tap();
  }
  await page.getByRole('button', { name: 'Save and next' }).tap();
  expect(await settled(page)).toBe('z');
  expect(savedLabels(folder, 'A', odd)).toEqual(all('Similar'));
});
