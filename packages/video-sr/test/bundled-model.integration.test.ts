import { readdirSync } from 'node:fs';
import { join } from 'node:path';

import { crop, imresize, toPixelArray } from '@limpid/core/pixels';
import { psnr } from '@limpid/metrics';
import { expect, test } from 'vitest';

import { ROOT, sharedData } from '#test-support/paths';

import { createVideoUpscaler, Image, readImage } from '../src/index.js';
import { collect } from './inference/fakes.js';

/** The mean PSNR on Y of the frames that have a ground truth, without a border of 4 pixels. */
async function scoreOnCalendar(model) {
  const [inputs, truths] = ['BIx4', 'GT'].map((kind) =>
    sharedData('video', 'Vid4', kind, 'calendar'),
  );
  const names = readdirSync(inputs).sort();
  const upscaler = await createVideoUpscaler({ model });
  const results = await collect(upscaler.stream(names.map((name) => join(inputs, name))));
  upscaler.dispose();

  const scores = [];
  for (const name of readdirSync(truths)) {
    const truth = await readImage(join(truths, name));
    scores.push(psnr(results[names.indexOf(name)], truth, { luma: true, cropBorder: 4 }));
  }
  return scores.reduce((a, b) => a + b) / scores.length;
}

test('the bundled video model beats the bundled image model by 0.3 dB on Vid4 calendar', async () => {
  const [video, image] = [await scoreOnCalendar(undefined), await scoreOnCalendar('limpid-x4')];
  expect(video - image).toBeGreaterThan(0.3);
});

test('no error builds up along a still shot as long as a window', async () => {
  const photo = toPixelArray(await readImage(join(ROOT, 'test-data/photos/coffee.png')));
  const truth = crop(photo, { top: 60, left: 130, height: 128, width: 128 });
  const frame = new Image({
    width: 32,
    height: 32,
    channels: 3,
    data: imresize(truth, 1 / 4).data,
  });

  const upscaler = await createVideoUpscaler();
  const [alone] = await collect(upscaler.stream([frame]));
  const shot = await collect(upscaler.stream(Array(30).fill(frame)));
  upscaler.dispose();

  const worst = Math.min(...shot.map((result) => psnr(result, truth, { luma: true })));
  expect(worst).toBeGreaterThan(psnr(alone, truth, { luma: true }) - 0.2);
});
