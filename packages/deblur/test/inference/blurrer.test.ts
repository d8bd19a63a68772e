import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';

import { crop, toPixelArray } from '@limpid/core/pixels';
import { expect, test } from 'vitest';

import { noise, paint } from '#test-support/images';
import { testData } from '#test-support/paths';
import { scratchFolder } from '#test-support/scratch-folder';

import { Image, readImage } from '../../src/index.js';
import { openBlurrer, photo, psnr, saveTinyWizard, smear } from './scenes.js';

test("a pair's blur, moved to another photo of another size, is near the true one", async () => {
  const blurrer = await openBlurrer();
  const [source, target] = [
    await photo('astronaut', 60, 160, 128),
    await photo('coffee', 60, 200, 90, 150),
  ];
  const moved = await blurrer.apply(
    target,
    await blurrer.extract(source, smear(source, 9, [1, 1])),
  );

  const truth = smear(target, 9, [1, 1]);
  expect(psnr(moved, truth) - psnr(target, truth)).toBeGreaterThan(3);
});

test('a long picture goes in tiles, and each part of it gets the blur of its own part of the pair', async () => {
  const blurrer = await openBlurrer();
  const [width, height] = [1280, 48];
  const blocks = noise(width / 4, height / 4, 1).data;
  const sharp = new Image(
    paint(width, height, 1, (x, y) => blocks[(y >> 2) * (width / 4) + (x >> 2)]),
  );
  const [across, down] = [smear(sharp, 7), smear(sharp, 7, [0, 1])];
  const blurry = new Image(
    paint(width, height, 1, (x, y) => (x < 896 ? across : down).data[y * width + x]),
  );

  const result = await blurrer.apply(sharp, await blurrer.extract(sharp, blurry));
  const part = (image, left) => crop(toPixelArray(image), { top: 8, left, width: 96, height: 32 });
  // The tiles of both steps meet between 640 and 768.
  for (const [left, right, wrong] of [
    [16, across, down],
    [720, across, down],
    [1040, down, across],
  ]) {
    const closeness = (other) => psnr(part(result, left), part(other, left));
    expect(closeness(right) - closeness(wrong)).toBeGreaterThan(6);
  }
});

test('the released layout takes sizes that 128 does not divide, and keeps alpha and depth', async () => {
  const blurrer = await openBlurrer({ model: await saveTinyWizard() });
  const pair = new Image(noise(30, 20, 3));
  const input = new Image(noise(13, 1, 2, Uint16Array));
  const result = await blurrer.apply(input, await blurrer.extract(pair, pair));

  expect(result).toMatchObject({ width: 13, height: 1, channels: 2, depth: 16 });
  const alphaOf = ({ data }) => data.filter((_, index) => index % 2 === 1);
  expect(alphaOf(result)).toEqual(alphaOf(input));
});

test('a sampled blur depends on its seed and index alone', async () => {
  const blurrer = await openBlurrer();
  const sharp = await photo('chelsea', 80, 140, 48);
  const draw = async (options) => (await blurrer.apply(sharp, blurrer.sample(options))).data;

  const first = await draw({ seed: 1, index: 2 });
  expect(await draw({ seed: 1, index: 3 })).not.toEqual(first);
  expect(await draw({ seed: 2, index: 2 })).not.toEqual(first);
  expect(await draw({ seed: 1, index: 2 })).toEqual(first);
});

test('sampling from weights with no VAE says so', async () => {
  const blurrer = await openBlurrer({ model: await saveTinyWizard() });
  expect(blurrer.canSample).toBe(false);
  expect(() => blurrer.sample()).toThrow(/model\.safetensors was trained without the VAE/);
});

test('mismatched pairs, models and blurs are refused by name', async () => {
  const [blurrer, other] = [await openBlurrer(), await openBlurrer()];
  const [small, large] = [4, 5].map((side) => new Image(noise(side, 4, 3)));

  await expect(blurrer.extract(small, large)).rejects.toThrow('is 4 × 4 and the blurry one 5 × 4');
  await expect(blurrer.apply(small, other.sample())).rejects.toThrow('only to the blurrer that');
  await expect(openBlurrer({ model: 'limpid-deblur' })).rejects.toThrow('is no kernel space');
  expect(() => blurrer.sample({ spread: 0 })).toThrow('the spread must be a number above zero');

  const options = { KernelWizard: { pretrained: await saveTinyWizard(), use_vae: true } };
  await expect(openBlurrer({ options })).rejects.toThrow(
    /KernelWizard\.use_vae is true, but .* has false/,
  );
});

async function writeSources() {
  const folder = scratchFolder();
  const [sharp, blurry, targets] = ['sharp', 'blurry', 'targets'].map((name) => join(folder, name));
  const source = await photo('astronaut', 60, 160, 80);
  await source.save(join(sharp, 'clip', 'a.png'));
  await smear(source, 7, [0, 1]).save(join(blurry, 'clip', 'a.png'));
  await (await photo('coffee', 60, 200, 70)).save(join(targets, 'b.png'));
  await (await photo('coffee', 0, 0, 8)).save(join(targets, 'tiny.png'));
  return { sharp, blurry, targets, size: 64, output: join(folder, 'out') };
}

test('augmenting gives crops of the targets the blur of the sources, in the layout of a training set', async () => {
  const [blurrer, sources] = [await openBlurrer(), await writeSources()];
  const report = await blurrer.augment({ ...sources, count: 6 });
  expect(report.tooSmall).toEqual([join(sources.targets, 'tiny.png')]);
  expect(report.reblurPsnr).toBeGreaterThan(30);

  const frame = (tree, output = sources.output) => join(output, tree, '000', '00000001.png');
  expect(readdirSync(join(sources.output, 'blur', '000'))).toHaveLength(6);
  const [sharp, blurred] = [await readImage(frame('sharp')), await readImage(frame('blur'))];
  const truth = smear(sharp, 7, [0, 1]);
  expect(psnr(blurred, truth) - psnr(sharp, truth)).toBeGreaterThan(3);

  const output = join(scratchFolder(), 'fewer');
  await blurrer.augment({ ...sources, output, count: 2 });
  expect(readFileSync(frame('blur', output))).toEqual(readFileSync(frame('blur')));
  await expect(blurrer.augment({ ...sources, count: 1 })).rejects.toThrow('Pass --overwrite');
});

test("augmenting reads the original's databases, and refuses a crop that no picture holds", async () => {
  const blurrer = await openBlurrer();
  const frames = testData('reference', 'deblur', 'frames.lmdb');
  const options = {
    sharp: frames,
    blurry: frames,
    targets: frames,
    count: 1,
    output: scratchFolder(),
  };

  await expect(blurrer.augment(options)).rejects.toThrow('as large as a crop of 256 × 256');
  await blurrer.augment({ ...options, size: { width: 44, height: 36 } });
  const { data } = await readImage(join(options.output, 'sharp', '000', '00000000.png'));
  // In every frame, each colour is 80 above the one before.
  expect([data[1] - data[0], data[2] - data[1]]).toEqual([80, 80]);
});
