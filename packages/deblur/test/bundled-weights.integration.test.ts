// The blurs here are drawn and applied by other code than the models were trained with.
import { psnr } from '@limpid/metrics';
import { afterAll, beforeAll, expect, test } from 'vitest';

import { sharedData, testData } from '#test-support/paths';

import { createBlurrer, createDeblurrer, type Deblurrer, Image, readImage } from '../src/index.js';

const line = (length, degrees) => (time) => {
  const angle = (degrees * Math.PI) / 180;
  return [length * time * Math.cos(angle), length * time * Math.sin(angle)];
};

/** Where the camera points, for a time from -0.5 to 0.5. */
const PATHS = [
  line(9, 0),
  line(15, 60),
  (time) => [10 * time, 12 * time ** 2 - 1],
  (time) => [2 * Math.sin(2 * Math.PI * time), 11 * time],
];

function shake(image, path) {
  const { width, height, channels } = image;
  const offsets = Array.from({ length: 32 }, (_, step) => path((step + 0.5) / 32 - 0.5));
  const within = (position, length) => Math.min(Math.max(Math.round(position), 0), length - 1);

  const sums = new Float32Array(image.data.length);
  for (const [dx, dy] of offsets) {
    for (let y = 0, to = 0; y < height; y++) {
      for (let x = 0; x < width; x++) {
        const from = (within(y - dy, height) * width + within(x - dx, width)) * channels;
        for (let channel = 0; channel < channels; channel++) {
          sums[to++] += image.data[from + channel];
        }
      }
    }
  }
  const data = new Uint8Array(sums.map((sum) => Math.round(sum / offsets.length)));
  return new Image({ width, height, channels, data });
}

let deblurrer: Deblurrer;
let photos: Image[];

beforeAll(async () => {
  deblurrer = await createDeblurrer();
  const names = ['astronaut.png', 'chelsea.png', 'coffee.png'];
  photos = await Promise.all(names.map((name) => readImage(testData('photos', name))));
});
afterAll(() => deblurrer.dispose());

test('the default gains 1.5 dB on photos and blurs that it never saw', async () => {
  const gains: number[] = [];
  for (const sharp of photos) {
    for (const path of PATHS) {
      const blurry = shake(sharp, path);
      gains.push(psnr(await deblurrer.run(blurry), sharp) - psnr(blurry, sharp));
    }
  }
  expect(gains.reduce((a, b) => a + b) / gains.length).toBeGreaterThan(1.5);
  expect(Math.min(...gains)).toBeGreaterThan(0);
});

test('the default gains 0.3 dB on a real pair from GoPro', async () => {
  const [blurry, sharp] = await Promise.all(
    ['blur', 'sharp'].map((kind) =>
      readImage(sharedData('deblur', 'gopro', `Istanbul_${kind}1.png`)),
    ),
  );
  expect(psnr(await deblurrer.run(blurry), sharp) - psnr(blurry, sharp)).toBeGreaterThan(0.3);
});

test('a sharp photo comes back within 35 dB of itself', async () => {
  for (const sharp of photos) {
    expect(psnr(await deblurrer.run(sharp), sharp)).toBeGreaterThan(35);
  }
});

test('a transferred blur is 3 dB closer to the true blurry image than the sharp one is', async () => {
  const blurrer = await createBlurrer();
  for (const [index, path] of PATHS.entries()) {
    const [source, target] = [photos[index % 3], photos[(index + 1) % 3]];
    const moved = await blurrer.apply(target, await blurrer.extract(source, shake(source, path)));
    const truth = shake(target, path);
    expect(psnr(moved, truth) - psnr(target, truth)).toBeGreaterThan(3);
  }
  blurrer.dispose();
});
