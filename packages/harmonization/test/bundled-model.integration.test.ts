import { copyFileSync, cpSync } from 'node:fs';
import { join } from 'node:path';

import { sharedData } from '#test-support/paths';
import { scratchFolder } from '#test-support/scratch-folder';
import { toPixelArray } from '@limpid/core/pixels';
import { Image, readImage } from '@limpid/fileio/image';
import { psnr } from '@limpid/metrics';
import { Random } from '@limpid/ops/random';
import { afterAll, beforeAll, expect, it } from 'vitest';

import { createHarmonizer } from '../src/index.js';
import { harmonyScores } from '../src/training/index.js';
import { registry } from './training/small-data.js';

const SCENES = [
  'deblur/gopro/Istanbul_sharp1.png',
  'flow/kitti/frame1.png',
  'flow/middlebury/RubberWhale/frame10.png',
  'video/Vid4/GT/calendar/00000000.png',
];
const SIDE = 96;
const COMPOSITES = 300;

let harmonizer;

beforeAll(async () => {
  harmonizer = await createHarmonizer({ threads: 1 });
});
afterAll(() => harmonizer.dispose());

const imageOf = ({ shape: [height, width, channels], data }) =>
  new Image({ width, height, channels, data });

it('cuts fMSE by 30% on composites of photos that it never saw', async () => {
  const photos = scratchFolder();
  cpSync(sharedData('sr/Set5/x2/HR'), photos, { recursive: true });
  SCENES.forEach((path, index) => copyFileSync(sharedData(path), join(photos, `${index}.png`)));
  const dataset = await registry.build('dataset', {
    type: 'SyntheticComposites',
    photos,
    size: SIDE,
  });

  let [before, after] = [0, 0];
  for (let index = 0; index < COMPOSITES; index++) {
    const { img, mask, gt } = (await dataset.sample(index, new Random(index))).arrays;
    const result = await harmonizer.run(imageOf(img), { mask: imageOf(mask) });
    before += harmonyScores(img, gt, mask).fMSE;
    after += harmonyScores(toPixelArray(result), gt, mask).fMSE;
  }
  expect(after / before).toBeLessThan(0.7);
});

it.each([
  ['rainnet/1.png', 'rainnet/1-mask.png', 'rainnet/1-gt.png'],
  ['inr/demo_2k_composite.jpg', 'inr/demo_2k_mask.jpg', 'inr/demo_2k_real.jpg'],
])('gains 1 dB on the real composite %s', async (...names) => {
  const [composite, mask, real] = await Promise.all(
    names.map((name) => readImage(sharedData('harmonize', name))),
  );
  const result = await harmonizer.run(composite, { mask });

  expect(psnr(result, real) - psnr(composite, real)).toBeGreaterThan(1);
});
