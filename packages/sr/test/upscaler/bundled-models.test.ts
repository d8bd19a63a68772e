import { crop, imresize, toPixelArray } from '@limpid/core/pixels';
import { Image, readImage } from '@limpid/fileio/image';
import { psnr } from '@limpid/metrics';
import { expect, onTestFinished, test } from 'vitest';

import { testData } from '#test-support/paths';

import { createUpscaler } from '../../src/index.js';

function toImage({ shape: [height, width, channels], data }) {
  return new Image({ width, height, channels, data });
}

test.each([2, 4])(
  'with no model named, ×%d restores a photo better than bicubic',
  async (scale) => {
    const photo = toPixelArray(await readImage(testData('photos', 'astronaut.png')));
    const original = crop(photo, { top: 260, left: 120, height: 160, width: 160 });
    const small = imresize(original, 1 / scale);
    const upscaler = await createUpscaler();
    onTestFinished(() => upscaler.dispose());

    const restored = psnr(await upscaler.run(toImage(small), { scale }), toImage(original));
    const interpolated = psnr(toImage(imresize(small, scale)), toImage(original));
    expect(restored - interpolated).toBeGreaterThan(1.5);
  },
);
