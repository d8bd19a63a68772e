import { readFileSync } from 'node:fs';
import { join } from 'node:path';

import { Image } from '@limpid/fileio/image';
import { createVideoWriter } from '@limpid/fileio/video';
import { createGenerator } from '@limpid/gan';
import { createUpscaler } from '@limpid/sr';
import { afterAll, expect, onTestFinished, test } from 'vitest';

import { eventually, openPage, screenPixels } from '#test-support/browser';
import { largestDifference, paint, pixelAt, sharp } from '#test-support/images';
import { scratchFolder } from '#test-support/scratch-folder';

import { startStudio } from '../dist/server/start-studio.js';
import {
  button,
  choose,
  crop,
  decode,
  download,
  drag,
  meanDifference,
  moveDivider,
  photo,
  picture,
  png,
  press,
  run,
  send,
  shown,
} from './page-driver.js';
import { saveTinyGenerator } from './tiny-generator.js';

const studio = await startStudio({ port: 0, threads: 1 });
afterAll(() => studio.close());

const open = (name: string) => openPage(`${studio.url}#${name}`);
const radio = (page, name) => page.getByRole('radio', { name, exact: true });
const downloaded = async (page, link?) => decode((await download(page, link)).bytes);

test('upscale shows its tiles and then the result, which the divider wipes over the original', async () => {
  const small = await photo('chelsea', 120, 100, 224, 24);
  const upscaler = await createUpscaler({ threads: 1 });
  onTestFinished(() => upscaler.dispose());
  const expected = await upscaler.run(new Image(small), { scale: 2 });

  const page = await open('upscale');
  await send(page, 'drop', await png('cat.png', small));
  await radio(page, '2×').check();
  const original = picture(page, 'Original');
  const before = await shown(page, original);

  // While the whole result is held back, all that can be seen of it is its tiles.
  let release;
  const released = new Promise((resolve) => (release = resolve));
  await page.route('**/view', (route) => released.then(() => route.continue()));
  await run(page, 'Upscale');
  await moveDivider(page, 'Home');
  await eventually(() => page.locator('.tile').count()).toBeGreaterThan(1);
  await eventually(async () =>
    largestDifference((await screenPixels(original)).data, expected.data),
  ).toBeLessThanOrEqual(1);

  release();
  await eventually(() => page.locator('.tile').count()).toBe(0);
  const { name, bytes } = await download(page);
  const result = await decode(bytes);
  expect(name).toBe('cat-x2.png');
  expect(largestDifference(result.data, expected.data)).toBeLessThanOrEqual(1);

  const divider = page.getByRole('slider', { name: /^Divider/ });
  await drag(page, original, [0.01, 0.5], [0.25, 0.5]);
  expect(await divider.getAttribute('aria-valuenow')).toBe('25');
  const wiped = await shown(page, original);
  expect(meanDifference(crop(wiped, 0, 0, 110, 48), crop(before, 0, 0, 110, 48))).toBe(0);
  expect(meanDifference(crop(wiped, 114, 0, 334, 48), crop(result, 114, 0, 334, 48))).toBe(0);
  expect(meanDifference(before, result)).toBeGreaterThan(0.5);

  const handle = await divider.boundingBox();
  await press(page, '+', '+', '+');
  const unpanned = await original.boundingBox();
  await press(page, 'ArrowRight');
  expect(await original.boundingBox()).toMatchObject({ x: unpanned.x - 64, width: 1792 });
  expect(await picture(page, 'Result').boundingBox()).toEqual(await original.boundingBox());
  expect((await divider.boundingBox()).height).toBe(4 * handle.height);

  await press(page, '0', 'p');
  await picture(page, 'Restored region').waitFor();
  await drag(page, original, [0.5, 0.25], [0.75, 0.75]);
  const restored = picture(page, 'Restored region');
  await eventually(() => restored.evaluate((image) => image.naturalWidth)).toBe(112);
  const view = await fetch(await restored.evaluate((image) => image.src));
  const preview = await decode(Buffer.from(await view.arrayBuffer()));
  expect(largestDifference(preview.data, crop(result, 224, 12, 112, 24).data)).toBeLessThan(2);
});

test('deblur brings a pasted photo nearer to the sharp one', async () => {
  const wide = await photo('astronaut', 160, 64, 104, 96);
  const crisp = crop(wide, 4, 0, 96, 96);
  const shifts = [0, 1, 2, 3, 4, 5, 6, 7, 8];
  const blurred = paint(96, 96, 3, (x, y, c) =>
    Math.round(shifts.reduce((sum, by) => sum + pixelAt(wide, x + by, y)[c], 0) / shifts.length),
  );

  const page = await open('deblur');
  await send(page, 'paste', await png('shaken.png', blurred));
  await run(page, 'Deblur');
  await moveDivider(page, 'Home');

  const result = await shown(page, picture(page, 'Result'));
  expect(meanDifference(result, await downloaded(page))).toBe(0);
  expect(meanDifference(result, crisp)).toBeLessThan(meanDifference(blurred, crisp));
});

test('harmonize changes what a mask or a cut-out covers, and nothing else', async () => {
  const background = await photo('chelsea', 150, 80, 96, 64);
  const isSubject = (x, y) => x >= 8 && x < 40 && y >= 16 && y < 48;
  const cold = (x, y, c) => Math.min(255, pixelAt(background, x, y)[c] * [0.6, 0.9, 1.6][c]);
  const composite = paint(96, 64, 3, (x, y, c) =>
    isSubject(x, y) ? cold(x, y, c) : pixelAt(background, x, y)[c],
  );
  const page = await open('harmonize');
  const harmonized = async () => {
    await run(page, 'Harmonize');
    await moveDivider(page, 'Home');
    return shown(page, picture(page, 'Result'));
  };
  const change = (result, from, ...box) => meanDifference(crop(result, ...box), crop(from, ...box));

  // An uploaded mask, here one that is given by transparency.
  await send(page, 'drop', await png('composite.png', composite));
  const mask = paint(96, 64, 4, (x, y, c) => (c === 3 && isSubject(x, y) ? 255 : 0));
  await choose(page, /^Mask:/, await png('mask.png', mask));
  const masked = await harmonized();
  expect(meanDifference(masked, await downloaded(page))).toBe(0);
  expect(meanDifference(masked, background)).toBeLessThan(meanDifference(composite, background));
  expect(change(masked, composite, 40, 0, 56, 64)).toBe(0);

  // The same mask, with a stroke painted by the mouse and a dab erased by the keys.
  await button(page, 'Edit the mask').click();
  await press(page, '0');
  await drag(page, picture(page, 'Original'), [0.75, 0.25], [0.75, 0.75]);
  await press(page, 'd', 'z', 'x');
  await page.mouse.move(0, 0);
  await page.keyboard.down('d');
  await press(page, ...Array(24).fill('ArrowLeft'));
  await page.keyboard.up('d');
  const painted = await harmonized();
  expect(change(painted, composite, 10, 18, 28, 8)).toBeGreaterThan(1);
  expect(change(painted, composite, 70, 16, 4, 32)).toBeGreaterThan(0);
  expect(change(painted, composite, 26, 30, 14, 4)).toBe(0);
  expect(change(painted, composite, 42, 0, 24, 64)).toBe(0);

  // A cut-out at half its size, dragged from the middle and nudged by a key.
  await choose(page, /^Photo:/, await png('background.png', background));
  await button(page, 'Photo: background.png').waitFor();
  const blue = paint(32, 32, 4, (x, y, c) => [40, 80, 220, x + y === 0 ? 0 : 255][c]);
  await send(page, 'drop', await png('square.png', blue));
  await page.getByRole('slider', { name: 'Size', exact: true }).fill('50');
  await drag(page, picture(page, 'Original'), [0.5, 0.5], [0.75, 0.25]);
  await press(page, 'ArrowDown');
  const placed = await harmonized();
  const changed = [];
  paint(96, 64, 1, (x, y) => change(placed, background, x, y, 1, 1) > 0 && changed.push([x, y]));
  expect([changed.at(0)[1], changed.at(-1)]).toEqual([9, [79, 24]]);
  expect(changed.length).toBeGreaterThanOrEqual(255);
  expect(changed.length).toBeLessThanOrEqual(256);
  expect(pixelAt(placed, 72, 17)).not.toEqual([40, 80, 220]);
});

test('flow draws a known shift in the colour of its direction, and reads it at the pointer', async () => {
  const page = await open('flow');
  const first = await png('frame9.png', await photo('chelsea', 150, 80, 96, 64));
  const second = await png('frame10.png', await photo('chelsea', 147, 78, 96, 64));
  await send(page, 'drop', second, first);
  await run(page, 'Find motion');

  await page.mouse.move(0, 0);
  const map = await shown(page, picture(page, 'Motion'));
  expect(meanDifference(map, await downloaded(page, /^Map/))).toBe(0);
  // On Middlebury's wheel, right and a little down is orange.
  const [red, green, blue] = pixelAt(map, 48, 32);
  expect(red).toBe(255);
  expect(green).toBeGreaterThan(blue + 30);
  expect(green).toBeLessThan(190);

  const readout = page.getByRole('status', { name: 'Vector' });
  await picture(page, 'Motion').hover({ position: { x: 40, y: 30 } });
  await press(page, 'ArrowRight');
  await eventually(() => readout.textContent()).toContain('at 48, 30');
  const [, x, y] = /x \+([\d.]+), y \+([\d.]+)/.exec(await readout.textContent()).map(Number);
  expect(Math.hypot(x - 3, y - 2)).toBeLessThan(0.5);
  const { bytes } = await download(page, /^\.flo/);
  expect(x).toBeCloseTo(bytes.readFloatLE(12 + 8 * (30 * 96 + 48)), 1);

  await press(page, 'f');
  const frame = await shown(page, picture(page, 'First'));
  expect(meanDifference(frame, await decode(first.buffer))).toBe(0);
});

test('video is enlarged or slowed, and plays in step with its source', async () => {
  const path = join(scratchFolder(), 'pan.webm');
  const writer = await createVideoWriter(path, { frameRate: 4 });
  const frameAt = (shift) => photo('chelsea', 150 + shift, 90, 64, 48);
  for (const shift of [0, 4, 8, 12]) {
    await writer.write({ image: new Image(await frameAt(shift)) });
  }
  await writer.finish();
  await writer.close();

  const page = await open('video');
  const [original, result] = ['Original', 'Result'].map((name) =>
    page.locator(`video[aria-label=${name}]`),
  );
  const state = (video) =>
    video.evaluate(({ videoWidth, duration, currentTime, paused, seeking, readyState }) => ({
      videoWidth,
      duration,
      currentTime,
      paused,
      isReady: !seeking && readyState >= 2,
    }));
  const seek = async (time) => {
    await eventually(() => state(result)).toMatchObject({ isReady: true });
    await page.getByRole('slider', { name: 'Time' }).fill(String(time));
    await eventually(() => state(result)).toMatchObject({ currentTime: time, isReady: true });
    await moveDivider(page, 'Home');
  };
  /** How far the camera has panned in the frame on screen. */
  const shiftShown = async () => {
    const { data, width, height } = await shown(page, result);
    const frame = await decode(sharp(data, { raw: { width, height, channels: 3 } }).resize(64));
    const shifts = [0, 2, 4, 6, 8, 10, 12];
    const errors = await Promise.all(
      shifts.map(async (by) => meanDifference(frame, await frameAt(by))),
    );
    return Math.min(...errors) < 6 ? shifts[errors.indexOf(Math.min(...errors))] : errors;
  };

  await choose(page, 'Choose a file', {
    name: 'pan.webm',
    mimeType: '',
    buffer: readFileSync(path),
  });
  await radio(page, '2×').check();
  await run(page, 'Upscale');
  await seek(0.6);
  expect(await state(result)).toMatchObject({ videoWidth: 128, duration: 1 });
  await eventually(shiftShown).toBe(8);

  await radio(page, 'Slow motion').check();
  await radio(page.getByRole('radiogroup', { name: 'Frames' }), '2×').check();
  await run(page, 'Add frames');
  await seek(0.8);
  await eventually(shiftShown).toBe(6);
  expect(await state(original)).toMatchObject({ currentTime: 0.4 });

  await press(page, ' ');
  await eventually(() => state(original)).toMatchObject({ paused: false });
  await press(page, '1');
  await eventually(() => state(result)).toMatchObject({ paused: true });
});

test('generate draws seeds and their mixes as the library does', async () => {
  const path = join(scratchFolder(), 'tiny.safetensors');
  await saveTinyGenerator(path);
  const generator = await createGenerator({ model: path, threads: 1 });
  onTestFinished(() => generator.dispose());

  const page = await open('generate');
  await choose(page, 'Open a model file', path);
  await page.getByRole('slider', { name: 'Truncation' }).fill('0.5');
  await page.getByRole('textbox', { name: 'Seeds', exact: true }).fill('3 to 4');
  await button(page, 'Generate').click();
  expect(await page.getByRole('alert').textContent()).toContain('"to" is not a seed');

  await page.getByRole('textbox', { name: 'Seeds', exact: true }).fill('3-4');
  await page.getByRole('textbox', { name: 'Style seeds' }).fill('9');
  await run(page, 'Generate');
  await page.getByRole('slider', { name: 'Styles from row' }).fill('1');
  await run(page, 'Generate');
  expect(await page.locator('figure img').count()).toBe(5);

  const options = { truncation: 0.5 };
  const latents = {
    'Seed 3': await generator.latent(3, options),
    'Seed 4 in the style of 9': await generator.mix(4, 9, { ...options, fromRow: 1 }),
  };
  for (const [name, latent] of Object.entries(latents)) {
    const expected = await generator.run(latent);
    await picture(page, name).evaluate((image) => image.decode());
    const screen = await screenPixels(picture(page, name));
    const grown = screen.width / expected.width;
    const sampled = paint(
      expected.width,
      expected.height,
      3,
      (x, y, c) => pixelAt(screen, Math.floor((x + 0.5) * grown), Math.floor((y + 0.5) * grown))[c],
    );
    expect(largestDifference(sampled.data, expected.data)).toBeLessThanOrEqual(1);

    await button(page, name).click();
    expect(largestDifference((await downloaded(page)).data, expected.data)).toBeLessThanOrEqual(1);
    await press(page, 'Escape');
  }
});
