import { readdirSync } from 'node:fs';

import { imresize, toPixelArray } from '@limpid/core/pixels';
import { psnr } from '@limpid/metrics';
import { expect, onTestFinished, test } from 'vitest';

import { sharedData } from '#test-support/paths';

import { createUpscaler, Image, readImage } from '../src/index.js';

/** The mean PSNR on Set5 as papers report it: on Y, without a border as wide as the scale. */
async function scoreOnSet5(scale, enlarge) {
  const folder = (kind, ...name) => sharedData('sr', 'Set5', `x${scale}`, kind, ...name);
  const scores = [];
  for (const name of readdirSync(folder('LR'))) {
    const result = await enlarge(await readImage(folder('LR', name)));
    scores.push(
      psnr(result, await readImage(folder('HR', name)), { luma: true, cropBorder: scale }),
    );
  }
  expect(scores).toHaveLength(5);
  return scores.reduce((a, b) => a + b) / scores.length;
}

async function compressed(image) {
  return readImage(await image.encode('jpeg', { quality: 70, chromaSubsampling: '4:2:0' }));
}

function bicubic(image, scale) {
  const { shape, data } = imresize(toPixelArray(image), scale);
  return new Image({ height: shape[0], width: shape[1], channels: shape[2], data });
}

test.each([
  [4, 31.56, 0.5],
  [2, 37.44, 0],
])(
  'the bundled ×%d model scores its model card’s %d dB on Set5, and beats bicubic on JPEGs',
  async (scale, stated, marginOnJpegs) => {
    const upscaler = await createUpscaler();
    onTestFinished(() => upscaler.dispose());
    const enlarge = (image) => upscaler.run(image, { scale });

    expect(await scoreOnSet5(scale, enlarge)).toBeCloseTo(stated, 2);

    const fromJpeg = await scoreOnSet5(scale, async (image) => enlarge(await compressed(image)));
    const baseline = await scoreOnSet5(scale, async (image) =>
      bicubic(await compressed(image), scale),
    );
    expect(fromJpeg - baseline).toBeGreaterThan(marginOnJpegs);
  },
);
