import { readdirSync } from 'node:fs';
import { join } from 'node:path';

import { readImage } from '@limpid/fileio/image';
import { Random } from '@limpid/ops/random';
import fc from 'fast-check';
import { expect, test } from 'vitest';

import { testData } from '#test-support/paths';
import { scratchFolder } from '#test-support/scratch-folder';

import { openSyntheticBlur, syntheticBlurOptions } from '../../src/training/synthetic/dataset.js';
import { convolve, ToneCurve } from '../../src/training/synthetic/exposure.js';
import {
  drawDefocus,
  drawShake,
  drawSweep,
  kernelOf,
} from '../../src/training/synthetic/motion.js';
import { writeSyntheticPairs } from '../../src/training/synthetic/write-pairs.js';
import { mirrorEdge } from '../../src/training/trainers/mirror-edge.js';

const photos = testData('photos');
const open = (given) =>
  openSyntheticBlur(syntheticBlurOptions.parse({ photos, size: 24, ...given }));

test('every kernel keeps the brightness and the place of what it blurs', () => {
  const draw = fc.constantFrom(drawSweep, drawShake, drawDefocus);
  fc.assert(
    fc.property(
      draw,
      fc.double({ min: 0.1, max: 32, noNaN: true }),
      fc.nat(),
      (of, length, seed) => {
        const kernel = kernelOf(of(length, new Random(seed)));
        const moment = (place) => kernel.reduce((sum, weight, tap) => sum + weight * place(tap), 0);
        expect(Math.min(...kernel)).toBeGreaterThanOrEqual(0);
        expect(moment(() => 1)).toBeCloseTo(1, 4);
        expect(moment((tap) => (tap % 33) - 16)).toBeCloseTo(0, 3);
        expect(moment((tap) => Math.floor(tap / 33) - 16)).toBeCloseTo(0, 3);
      },
    ),
  );
});

test('a point of light leaves the kernel itself, not its mirror image', () => {
  const kernel = kernelOf(drawShake(20, new Random(1)));
  const light = new Float32Array(65 * 65).with(32 * 65 + 32, 1);
  expect(convolve(light, 33, kernel)).toEqual(kernel);
});

test('in linear light, half black and half white make 186', () => {
  const curve = new ToneCurve(2.2);
  const levels = Uint8Array.from({ length: 256 }, (_, level) => level);
  expect(curve.encode(curve.decode(levels))).toEqual(levels);
  expect(curve.encode(Float32Array.of(0.5))[0]).toBe(186);
});

test('a sample depends on its random numbers alone, and has the channels asked for', async () => {
  const given = { uneven: 1, zoom: [0.5], noise: { sigma: 2 }, jpeg: { quality: 80 }, grey: true };
  const [first, again] = await Promise.all(
    [0, 1].map(async () => (await open(given)).sample(0, new Random(3))),
  );
  expect(again).toEqual(first);
  expect(first.arrays.img.shape).toEqual([24, 24, 1]);
  expect(first.arrays.img.data).not.toEqual(first.arrays.gt.data);
});

test('the kind "none" leaves a photo as it is', async () => {
  const { arrays } = await (await open({ kinds: { none: 1 } })).sample(0, new Random(0));
  expect(arrays.img).toEqual(arrays.gt);
});

test('photos too small for a crop are named as the cause', async () => {
  await expect(open({ size: 2000 })).rejects.toThrow(/no photo in .* has the 2032 pixels a side/);
});

test('a window over an edge is mirrored there, in both images alike', () => {
  const ramp = { shape: [8, 8, 1], data: Uint8Array.from({ length: 64 }, (_, index) => index) };
  const always = { chance: () => true };
  const { arrays } = mirrorEdge({ arrays: { img: ramp, gt: ramp }, meta: {} }, always);
  expect([...arrays.img.data.subarray(0, 8)]).toEqual([4, 3, 2, 3, 4, 5, 6, 7]);
  expect(arrays.gt).toEqual(arrays.img);
});

test('pairs are written as two trees, and never over an earlier set unasked', async () => {
  const options = { photos: [photos], output: scratchFolder(), count: 2, size: 20, seed: 0 };
  await writeSyntheticPairs(options);

  expect(readdirSync(join(options.output, 'blur/000'))).toEqual(['00000000.png', '00000001.png']);
  expect((await readImage(join(options.output, 'sharp/000/00000001.png'))).width).toBe(20);
  await expect(writeSyntheticPairs(options)).rejects.toThrow(/sharp exists. Pass --overwrite/);
});
