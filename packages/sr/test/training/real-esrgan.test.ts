import { join } from 'node:path';

import { scratchFolder } from '#test-support/scratch-folder';
import { toBytes } from '@limpid/core/pixels';
import { Registry } from '@limpid/core/registry';
import { Image } from '@limpid/fileio/image';
import { avgPool2d, full, Random, tensor, tidy, useBackend } from '@limpid/ops';
import fc from 'fast-check';
import { beforeAll, describe, expect, test } from 'vitest';

import { components, diffJpeg, unsharpMask } from '../../src/training/index.js';
import { identityKernel } from '../../src/training/real-esrgan/blur-kernels.js';
import { degradationOptions, degrade } from '../../src/training/real-esrgan/degrade.js';
import { gaussianNoise, poissonNoise } from '../../src/training/real-esrgan/noise.js';
import { PairMaker, pairMakerOptions } from '../../src/training/real-esrgan/pair-maker.js';
import { PairPool } from '../../src/training/real-esrgan/pair-pool.js';
import { drawKernels, kernelOptions } from '../../src/training/real-esrgan/random-kernels.js';

beforeAll(() => useBackend());

/** No resizing beyond the scale, no noise and no loss in compression. */
const HARMLESS = Object.fromEntries(
  ['', '2'].flatMap((pass) => [
    [`resizeProb${pass}`, [0, 0, 1]],
    [`gaussianNoiseProb${pass}`, 1],
    [`noiseRange${pass}`, 0],
    [`jpegRange${pass}`, 100],
  ]),
);

const average = (values) => values.reduce((sum, value) => sum + value, 0) / values.length;
const meanSquare = (values) => average(values.map((value) => value ** 2));
const pulses = () => tensor(identityKernel(7).data, [1, 7, 7]);
const noBlur = () => ({ first: pulses(), second: pulses(), sinc: pulses() });

function greyImage(side, levelAt) {
  const levels = Array.from({ length: side ** 2 }, (_, i) =>
    levelAt(i % side, Math.floor(i / side)),
  );
  return tensor(
    levels.flatMap((level) => [level, level, level]),
    [1, side, side, 3],
  );
}

describe('noise', () => {
  test('is Gaussian with a deviation out of 255', () => {
    const noise = gaussianNoise({ shape: [], data: new Float32Array(20000) }, 51, new Random(1));

    expect(average(noise)).toBeCloseTo(0, 2);
    expect(Math.sqrt(meanSquare(noise))).toBeCloseTo(0.2, 2);
  });

  test.each([
    [3, 4],
    [200, 256],
  ])('is Poisson, and with %i levels counts %i photons for white', (levels, photons) => {
    const data = Float32Array.from({ length: 20000 }, (_, i) => (i < levels - 1 ? i / 255 : 0.8));
    const noise = poissonNoise({ shape: [], data }, 2, new Random(1));
    const counts = noise.subarray(levels).map((value) => (value / 2 + 0.8) * photons);

    expect(noise[0]).toBe(0);
    expect(counts.every((count) => Math.abs(count - Math.round(count)) < 1e-3)).toBe(true);
    expect(average(counts) / (0.8 * photons)).toBeCloseTo(1, 1.5);
    expect(meanSquare(counts.map((count) => count - 0.8 * photons)) / (0.8 * photons)).toBeCloseTo(
      1,
      1,
    );
  });

  test.each([0, 1])('is grey with the probability %i', (grayNoiseProb2) => {
    const options = degradationOptions.parse({
      ...HARMLESS,
      scale: 1,
      noiseRange2: 30,
      grayNoiseProb2,
    });
    const values = degrade(full([1, 16, 16, 3], 0.5), noBlur(), options, new Random(2)).dataSync();
    const tints = values.filter(
      (value, i) => i % 3 === 0 && Math.abs(value - values[i + 2]) > 0.01,
    );

    expect(meanSquare(values.map((value) => value - 0.5))).toBeGreaterThan(0.001);
    expect(tints.length === 0).toBe(grayNoiseProb2 === 1);
  });
});

test('every kernel that is drawn keeps the brightness and the position of an image', () => {
  const options = kernelOptions.parse({ blurKernelSize2: 9, sincProb: 0.3 });

  fc.assert(
    fc.property(fc.nat(), (seed) => {
      const kernels = Object.values(drawKernels(options, new Random(seed)));
      expect(kernels.map(({ shape }) => shape[0])).toEqual([21, 9, 21]);
      for (const { data } of kernels) {
        expect(average(data) * data.length).toBeCloseTo(1, 4);
        expect(data.toReversed()).toEqual(data);
      }
    }),
    { numRuns: 40 },
  );
});

test('JPEG at quality 100, where upstream divides by zero, leaves a grey image as it is', () => {
  const image = greyImage(9, (x, y) => ((x * 7 + y * 3) % 10) / 10);
  const expected = Array.from(image.dataSync(), (value) => expect.closeTo(value, 3));

  expect([...diffJpeg(image, [100]).dataSync()]).toEqual(expected);
});

test('any size degrades to 8-bit levels at the reduced size, the same for the same seed', () => {
  const side = fc.integer({ min: 4, max: 30 });

  fc.assert(
    fc.property(
      side,
      side,
      fc.integer({ min: 1, max: 4 }),
      fc.nat(),
      (height, width, scale, seed) =>
        tidy(() => {
          const options = degradationOptions.parse({ scale });
          const run = () =>
            degrade(full([2, height, width, 3], 0.4), noBlur(), options, new Random(seed));
          const result = run();
          const levels = result.dataSync().map((value) => 255 * value);

          expect(result.shape).toEqual([
            2,
            Math.floor(height / scale),
            Math.floor(width / scale),
            3,
          ]);
          expect(
            levels.every(
              (level) => level >= 0 && level <= 255 && Math.abs(level - Math.round(level)) < 1e-3,
            ),
          ).toBe(true);
          expect(run().dataSync()).toEqual(result.dataSync());
        }),
    ),
    { numRuns: 15 },
  );
});

test('the pool passes pairs on until it is full, then trades them, and loses none', () => {
  const pool = new PairPool(3, 1, 1);
  const trade = (...labels) => {
    const gt = tensor(
      labels.flatMap((label) => [label, label, label]),
      [labels.length, 1, 1, 3],
    );
    const given = pool.call({ img: gt, gt }, new Random(labels[0]));
    expect(given.img.dataSync()).toEqual(given.gt.dataSync());
    return [...given.gt.dataSync()].filter((_, i) => i % 3 === 0);
  };

  expect([trade(1, 2), trade(3)]).toEqual([[1, 2], [3]]);
  expect([...trade(4, 5), ...trade(6, 7, 8)].sort()).toEqual([1, 2, 3, 4, 5]);
});

describe('a pair', () => {
  const NONE = { input: false, pixel: false, perceptual: false, adversarial: false };
  const make = (options, sharpens, tensors, seed = 0) =>
    new PairMaker(
      pairMakerOptions.parse({ scale: 2, gtSize: 8, queueSize: 1, ...options }),
      sharpens,
    ).call({ tensors, samples: [{ meta: {} }] }, new Random(seed));
  const withKernels = (gt) => ({ gt, kernel1: pulses(), kernel2: pulses(), sinc_kernel: pulses() });

  test.each([0, 1, 2])('is cut from the same place in both images, with seed %i', (seed) => {
    const ramp = greyImage(24, (x, y) => (x + 2 * y) / 72);
    const { input, pixel } = make(HARMLESS, NONE, withKernels(ramp), seed);
    const expected = Array.from(avgPool2d(pixel, 2).dataSync(), (value) =>
      expect.closeTo(value, 2),
    );

    expect([...input.dataSync()]).toEqual(expected);
  });

  test('has its target sharpened only for the losses that ask', () => {
    const gt = greyImage(8, (x) => (x < 4 ? 0.3 : 0.7));
    const example = make(
      { highOrderDegradation: false },
      { ...NONE, pixel: true },
      { img: gt, gt },
    );

    expect(example.pixel.dataSync()).toEqual(unsharpMask(gt).dataSync());
    expect(example.pixel.dataSync()[0]).toBeLessThan(0.25);
    expect(example.adversarial.dataSync()).toEqual(gt.dataSync());
  });

  test('needs kernels and enough pixels', () => {
    const gt = full([1, 6, 6, 3], 0);

    expect(() => make({}, NONE, { gt })).toThrow('Use RealESRGANDataset');
    expect(() => make({}, NONE, withKernels(gt))).toThrow(
      'gt_size is 8, but the dataset gives 6×6',
    );
  });
});

test('the dataset mirrors a photo that is too small', async () => {
  const folder = scratchFolder();
  const data = Uint8Array.of(10, 20, 30, 40, 50, 60);
  await new Image({ width: 3, height: 2, channels: 1, data }).save(join(folder, 'a.png'));

  const config = { type: 'RealESRGANDataset', dataroot_gt: folder, crop_pad_size: 4 };
  const dataset = await new Registry(components).build('dataset', config);
  const { arrays } = await dataset.sample(0, new Random(0));

  const rows = [10, 20, 30, 20, 40, 50, 60, 50];
  expect([...toBytes(arrays.gt).data].filter((_, i) => i % 3 === 0)).toEqual([...rows, ...rows]);
});
