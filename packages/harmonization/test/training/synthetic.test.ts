import { join } from 'node:path';

import { paint } from '#test-support/images';
import { testData } from '#test-support/paths';
import { scratchFolder } from '#test-support/scratch-folder';
import { Image } from '@limpid/fileio/image';
import { Random } from '@limpid/ops/random';
import { expect, it } from 'vitest';

import { matchHistograms, matchMoments } from '../../src/training/synthetic/looks.js';
import { registry } from './small-data.js';

const open = (options) =>
  registry.build('dataset', {
    type: 'SyntheticComposites',
    photos: testData('photos'),
    size: [24, 32],
    ...options,
  });

async function draw(options, count = 30) {
  const dataset = await open(options);
  const samples = [];
  for (let index = 0; index < count; index++) {
    samples.push((await dataset.sample(index, new Random(index))).arrays);
  }
  return samples;
}

const shareOf = ({ data }) => data.filter(Boolean).length / data.length;

it('changes the foreground of most composites, and never the background', async () => {
  const samples = await draw({});
  const differs = ({ img, gt, mask }, level) =>
    img.data.some((value, at) => mask.data[Math.floor(at / 3)] === level && value !== gt.data[at]);

  expect(samples[0].img.shape).toEqual([24, 32, 3]);
  expect(samples.some((sample) => differs(sample, 0))).toBe(false);
  expect(samples.filter((sample) => differs(sample, 255)).length).toBeGreaterThan(20);
  expect(samples.every(({ mask }) => shareOf(mask) > 0 && shareOf(mask) < 0.9)).toBe(true);
});

it('makes the same sample from the same numbers, whatever it has kept', async () => {
  expect(await draw({ cache_mb: 0.001 }, 2)).toEqual(await draw({}, 2));
});

it("bounds segments by an object's edge far more than shapes, which ignore it", async () => {
  const photos = scratchFolder();
  const disc = paint(120, 120, 1, (x, y) => (Math.hypot(x - 60, y - 60) < 34 ? 220 : 30));
  await new Image(disc).save(join(photos, 'disc.png'));

  async function contrastAtOutlines(foregrounds) {
    const samples = await draw({ photos, area: 0.2, regrade: 0, foregrounds, candidates: 4 });
    const steps = samples.flatMap(({ gt, mask }) =>
      [...mask.data.keys()]
        .filter((at) => at % 32 > 0 && mask.data[at] !== mask.data[at - 1])
        .map((at) => Math.abs(gt.data[3 * at] - gt.data[3 * at - 3])),
    );
    return steps.reduce((sum, step) => sum + step) / steps.length;
  }

  const ofShapes = await contrastAtOutlines({ shape: 1 });
  expect(await contrastAtOutlines({ segment: 1 })).toBeGreaterThan(3 * ofShapes);
});

it('transfers the colours of a reference', () => {
  const ramp = (start) =>
    Float32Array.from({ length: 300 }, (_, at) => start + Math.floor(at / 3) / 400);
  for (const match of [matchMoments, matchHistograms]) {
    const colours = ramp(0.2);
    match(colours, ramp(0.2), ramp(0.6), 0.5);
    expect(colours[150]).toBeCloseTo(ramp(0.4)[150], 3);
  }
});

it('notes photos that are too small, and refuses a folder of nothing else', async () => {
  const photos = scratchFolder();
  await new Image(paint(8, 40, 3, () => 9)).save(join(photos, 'icon.png'));

  await expect(open({ photos })).rejects.toThrow('has 32 pixels a side');
  expect((await open({ photos: [photos, testData('photos')] })).notes).toEqual([
    expect.stringMatching(/Left out 1 of 4 photos .*icon\.png/),
  ]);
});
