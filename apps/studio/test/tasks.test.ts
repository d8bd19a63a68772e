import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';

import { cropImage } from '@limpid/core/pixels';
import { createDeblurrer } from '@limpid/deblur';
import { Image, readImage } from '@limpid/fileio/image';
import { openVideo } from '@limpid/fileio/video';
import { createGenerator } from '@limpid/gan';
import { createHarmonizer } from '@limpid/harmonization';
import { useBackend } from '@limpid/ops';
import { createUpscaler } from '@limpid/sr';
import { afterAll, beforeAll, expect, onTestFinished, test } from 'vitest';

import { testData } from '#test-support/paths';
import { scratchFolder } from '#test-support/scratch-folder';

import { openStudio } from './studio-client.js';
import { saveTinyGenerator } from './tiny-generator.js';

const photo = await readImage(testData('photos/astronaut.png'));
const small = cropImage(photo, { left: 180, top: 80, width: 80, height: 48 });
let studio, image;

beforeAll(async () => {
  await useBackend(undefined, { threads: 1 });
  studio = await openStudio();
  image = await studio.uploadImage(small, 'Größe "1".png');
});
afterAll(() => studio.close());

async function loaded(create, options = {}) {
  const model = await create({ threads: 1, ...options });
  onTestFinished(() => model.dispose());
  return model;
}

function largestDifference(actual, expected) {
  expect([actual.width, actual.height]).toEqual([expected.width, expected.height]);
  return actual.data.reduce((most, at, i) => Math.max(most, Math.abs(at - expected.data[i])), 0);
}

async function expectTilesOf(result, tiles) {
  expect(tiles.length).toBeGreaterThan(1);
  for (const tile of tiles) {
    expect(largestDifference(await studio.image(tile), cropImage(result, tile))).toBe(0);
  }
}

test("upscale gives the package's pixels, in tiles that make up the result", async () => {
  const { job, states, tiles, file } = await studio.run({
    task: 'upscale',
    image,
    scale: 2,
    tile: 32,
  });
  const expected = await (await loaded(createUpscaler)).run(small, { scale: 2, tile: 32 });

  expect(largestDifference(await studio.image(file), expected)).toBe(0);
  await expectTilesOf(expected, tiles);
  expect(tiles.reduce((sum, { width, height }) => sum + width * height, 0)).toBe(160 * 96);
  expect(job).toMatchObject({ progress: 1, facts: { width: 160, height: 96 } });
  expect(states[0]).toMatchObject({ state: 'running', stage: 'loading' });
  expect(await studio.get(`/jobs/${job.id}`)).toEqual(job);

  const { headers } = await studio.send('GET', file.url);
  expect(headers.get('content-disposition')).toBe(
    `attachment; filename="Gr__e__1_-x2.png"; filename*=UTF-8''Gr%C3%B6%C3%9Fe%20%221%22-x2.png`,
  );
});

test('a preview is that region of the whole result, also at a corner', async () => {
  const wide = await studio.uploadImage(
    cropImage(photo, { left: 100, top: 80, width: 200, height: 24 }),
  );
  const whole = await studio.image(
    (await studio.run({ task: 'upscale', image: wide, scale: 2 })).file,
  );

  for (const [left, top] of [
    [90, 4],
    [190, 14],
  ]) {
    const region = { left, top, width: 10, height: 10 };
    const { file, tiles } = await studio.run({ task: 'upscale', image: wide, scale: 2, region });
    const expected = cropImage(whole, { left: 2 * left, top: 2 * top, width: 20, height: 20 });
    expect(largestDifference(await studio.image(file), expected)).toBeLessThanOrEqual(1);
    expect(tiles).toEqual([]);
  }
  const region = { left: 199, top: 23, width: 1, height: 1 };
  const { file } = await studio.run({ task: 'upscale', image: wide, scale: 1.5, region });
  expect(file).toMatchObject({ width: 2, height: 2 });
});

test('16 bits stay in a TIFF result, which has a PNG to show and can be the next input', async () => {
  const deep = new Image({ ...small, data: Uint16Array.from(small.data, (value) => value * 200) });
  const request = {
    task: 'upscale',
    image: await studio.uploadImage(deep),
    scale: 1,
    format: 'tiff',
  };
  const { file } = await studio.run(request);

  expect((await studio.image(file)).depth).toBe(16);
  expect((await studio.send('GET', file.viewUrl)).headers.get('content-type')).toBe('image/png');
  const next = await studio.run({ task: 'upscale', image: file.id, scale: 2 });
  expect(next.file).toMatchObject({ name: 'picture-x1-x2.png', width: 160 });
});

test("deblur gives the package's pixels", async () => {
  const { file } = await studio.run({ task: 'deblur', image });
  const expected = await (await loaded(createDeblurrer)).run(small);
  expect(largestDifference(await studio.image(file), expected)).toBe(0);
});

test("harmonize gives the package's pixels, chunk by chunk, for a mask and for a cut-out", async () => {
  const harmonizer = await loaded(createHarmonizer);
  const data = Uint8Array.from({ length: 80 * 48 }, (_, pixel) => (pixel % 80 < 50 ? 255 : 0));
  const mask = new Image({ width: 80, height: 48, channels: 1, data });
  const cutOut = cropImage(photo, { left: 100, top: 350, width: 40, height: 40 });

  for (const [field, picture, others] of [
    ['mask', mask, { chunk: 32 }],
    ['cutOut', cutOut, { chunk: 16, mode: 'lut', position: { left: -5, top: 20 } }],
  ]) {
    const id = await studio.uploadImage(picture);
    const { file, tiles } = await studio.run({ task: 'harmonize', image, [field]: id, ...others });
    const expected = await harmonizer.run(small, { [field]: picture, ...others });
    expect(largestDifference(await studio.image(file), expected)).toBe(0);
    await expectTilesOf(expected, tiles);
  }
});

test('flow finds a known shift, and its map has the colour that the wheel has for it', async () => {
  const shifted = cropImage(photo, { left: 177, top: 78, width: 80, height: 48 });
  const { job } = await studio.run({
    task: 'flow',
    first: image,
    second: await studio.uploadImage(shifted),
  });
  const fileOf = (wanted) => job.outputs.find(({ role }) => role === wanted).file;

  const centre = 24 * 80 + 40;
  const flo = await studio.bytes(fileOf('vectors').url);
  const [u, v] = [0, 4].map((offset) => flo.readFloatLE(12 + 8 * centre + offset));
  expect(Math.hypot(u - 3, v - 2)).toBeLessThan(0.5);

  const [map, wheel] = [await studio.image(fileOf('result')), await studio.image(fileOf('wheel'))];
  const [left, top] = [u, v].map((part) => 100 + Math.trunc((100 * part) / job.facts.maxFlow));
  const pixel = { width: 1, height: 1 };
  const [drawn, key] = [
    cropImage(map, { left: 40, top: 24, ...pixel }),
    cropImage(wheel, { left, top, ...pixel }),
  ];
  expect(largestDifference(drawn, key)).toBeLessThan(8);
});

test.each([
  [{ task: 'upscale-video', scale: 2 }, 'video/webm', { width: 256, frames: 3, frameRate: 12 }],
  [
    { task: 'slowmo', timeScale: 3, format: 'mp4' },
    'video/mp4',
    { width: 128, frames: 9, frameRate: 12 },
  ],
  [{ task: 'slowmo', keepSpeed: true }, 'video/webm', { width: 128, frames: 6, frameRate: 24 }],
])('%j gives a video with those frames', async (options, type, traits) => {
  const { file } = await studio.run({ ...options, video: 'sample-clip.webm', end: 0.24 });
  expect(file).toMatchObject({ ...traits, frameRate: expect.closeTo(traits.frameRate, 0) });

  const part = await studio.send('GET', file.viewUrl, { headers: { Range: 'bytes=0-9' } });
  expect([part.status, part.headers.get('content-type')]).toEqual([206, type]);

  const path = join(scratchFolder(), file.name);
  writeFileSync(path, await studio.bytes(file.url));
  const widths = [];
  for await (const frame of (await openVideo(path)).frames()) {
    widths.push(frame.image.width);
  }
  expect(widths).toEqual(Array(traits.frames).fill(traits.width));
});

test("generate draws an uploaded model's seeds and their mixes, as the package does", async () => {
  const path = join(scratchFolder(), 'tiny.safetensors');
  await saveTinyGenerator(path);
  const { id: model } = (await studio.upload('model', 'tiny.safetensors', readFileSync(path))).body;
  expect(await studio.get('/models')).toContainEqual(
    expect.objectContaining({ id: model, source: 'upload', tasks: ['generate'], status: 'ready' }),
  );

  const request = { task: 'generate', model, seeds: [1, 2], truncation: 0.5 };
  const { job } = await studio.run({ ...request, mix: { seeds: [7], fromRow: 1 } });
  expect(job.outputs.map(({ seed, fineSeed }) => [seed, fineSeed].join())).toEqual([
    '1,',
    '2,',
    '7,',
    '1,7',
    '2,7',
  ]);

  const generator = await loaded(createGenerator, { model: path });
  for (const { seed, fineSeed, file } of job.outputs) {
    const latent = await generator.mix(seed, fineSeed ?? seed, { truncation: 0.5, fromRow: 1 });
    expect(job.facts.rows).toBe(latent.rows.length);
    expect(largestDifference(await studio.image(file), await generator.run(latent))).toBe(0);
  }

  const wrong = await studio.accept({ ...request, mix: { seeds: [7], fromRow: 99 } });
  expect((await studio.follow(wrong.id)).job).toMatchObject({
    state: 'failed',
    error: expect.stringContaining('the row to mix from'),
    outputs: [],
  });
});
