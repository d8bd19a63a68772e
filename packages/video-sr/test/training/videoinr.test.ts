import { mkdirSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';

import { crop, framesOf, imresize, toFloat } from '@limpid/core/pixels';
import { Registry } from '@limpid/core/registry';
import { components as data, createDataLoader } from '@limpid/engine/data';
import { evaluate, train } from '@limpid/engine/runner';
import { Image } from '@limpid/fileio/image';
import { Random } from '@limpid/ops';
import { afterAll, beforeAll, describe, expect, test } from 'vitest';

import { checkConfig } from '#test-support/check-config.js';
import { largestDifference, paint } from '#test-support/images.js';
import { ROOT } from '#test-support/paths.js';

import { components } from '../../src/training/index.js';
import { drawLowLight, lowLightOptions } from '../../src/training/videoinr/low-light.js';
import { cutResized } from '../../src/training/videoinr/patches.js';

const registry = new Registry([...data, ...components]);
const modules = [join(ROOT, 'packages/video-sr/dist/training/index.js')];
const recipe = (name) => join(ROOT, 'configs', 'video-sr', `videoinr-${name}.yaml`);

const folder = mkdtempSync(join(tmpdir(), 'limpid-test-'));
afterAll(() => rmSync(folder, { recursive: true }));

const [CLIPS, HALVED] = ['clips', 'halved'].map((name) => join(folder, name));

/** Red and green give a pixel's place in the scene, and blue its frame's number. */
async function writeClip(path, length, pixel = 1) {
  mkdirSync(path, { recursive: true });
  for (let frame = 0; frame < length; frame++) {
    const at = (x, y, channel) =>
      [2 * pixel * x + pixel, 2 * pixel * y + pixel, 10 * frame][channel];
    await new Image(paint(88 / pixel, 72 / pixel, 3, at)).save(join(path, `${frame}.png`));
  }
}

beforeAll(async () => {
  for (const [name, length] of Object.entries({ long: 12, short: 8 })) {
    await writeClip(join(CLIPS, name), length);
    await writeClip(join(HALVED, name), length, 2);
  }
});

const loaderOf = (options, loader = {}) =>
  createDataLoader(
    { ...loader, dataset: { type: 'Adobe240Dataset', dataroot_gt: CLIPS, ...options } },
    { registry, seed: 3 },
  );

async function batchesOf(loader, count) {
  const batches = [];
  for await (const batch of loader.batches(0, count)) {
    batches.push(batch);
  }
  return batches;
}

/** In levels of 255. */
function channelMeans({ data }) {
  const sums = [0, 0, 0];
  data.forEach((value, i) => (sums[i % 3] += value));
  return sums.map((sum) => (255 * 3 * sum) / data.length);
}

describe('Adobe240Dataset', () => {
  test('gives frames eight apart, and every frame between them with its time', async () => {
    const loader = await loaderOf({});
    expect(loader.size).toBe(4);
    expect(loader.notes).toEqual([expect.stringMatching(/9 frames.*short \(8 frames\).*left out/)]);

    const [{ arrays, meta }] = (await batchesOf(loader, 4))[3];
    const numbers = (clip) =>
      framesOf(clip).map((frame) => Math.round(channelMeans(frame)[2] / 10));
    expect([arrays.img.shape, arrays.gt.shape]).toEqual([
      [2, 8, 8, 3],
      [9, 32, 32, 3],
    ]);
    expect(numbers(arrays.img)).toEqual([3, 11]);
    expect(numbers(arrays.gt)).toEqual([3, 4, 5, 6, 7, 8, 9, 10, 11]);
    expect(meta.times).toEqual([0, 1, 2, 3, 4, 5, 6, 7, 8].map((step) => step / 8));
  });

  test.each([
    ['the frames', {}],
    ['smaller files', { dataroot_lq: HALVED }],
  ])(
    'draws one scale a batch, with inputs from %s that show what the targets do',
    async (_, more) => {
      const options = { scale: [2, 4], lq_size: 8, num_targets: 3, use_rot: true, use_hflip: true };
      const endless = { batch_size: 3, sampler: { type: 'InfiniteSampler' } };
      const batches = await batchesOf(await loaderOf({ ...options, ...more }, endless), 5);

      const sides = batches.map((batch) => [
        ...new Set(batch.map(({ arrays }) => arrays.gt.shape[1])),
      ]);
      expect(sides.every((each) => each.length === 1 && each[0] >= 16 && each[0] <= 32)).toBe(true);
      expect(new Set(sides.flat()).size).toBeGreaterThan(2);

      for (const { arrays, meta } of batches.flat()) {
        const [first] = framesOf(arrays.img);
        expect(first.shape).toEqual([8, 8, 3]);
        for (const [index, target] of framesOf(arrays.gt).entries()) {
          const shrunk = imresize(target, 8 / target.shape[0]);
          const inner = (frame) =>
            channelMeans(crop(frame, { top: 2, left: 3, height: 1, width: 1 }));
          const [x, y, frame] = inner(first);
          const expected = [x, y, frame + 80 * meta.times[index]];
          expect(largestDifference(inner(shrunk), expected)).toBeLessThan(0.2);
        }
      }
    },
  );

  test.each([0, 8, 16, 32])('cuts at %i what it would cut from the shrunk frame', (start) => {
    const random = new Random(start);
    const frame = {
      shape: [64, 64, 3],
      data: new Uint8Array(12_288).map(() => random.integer(0, 255)),
    };
    const cut = cutResized(frame, { top: start, left: 8, height: 32, width: 32 }, [4, 4]);
    const whole = imresize(toFloat(frame), 1 / 8);
    const expected = crop(whole, { top: start / 8, left: 1, height: 4, width: 4 });
    expect(largestDifference(cut.data, expected.data)).toBeLessThan(1e-6);
  });

  test('darkens the inputs alone', async () => {
    const [[[plain]], [[dark]]] = [
      await batchesOf(await loaderOf({}), 1),
      await batchesOf(await loaderOf({ low_light: {} }), 1),
    ];
    expect(dark.arrays.gt).toEqual(plain.arrays.gt);
    expect(Math.max(...plain.arrays.img.data)).toBeGreaterThan(0.45);
    expect(Math.max(...dark.arrays.img.data)).toBeLessThan(0.4);
  });

  test.each([
    [{ lq_size: 12 }, /long.0\.png: frames of 88×72 are too small.*Lower lq_size/],
    [{ lq_size: 6 }, /lq_size/],
    [{ interval: 12 }, /spans 13 frames.*Lower interval/],
    [{ num_targets: 10 }, /num_targets.*at most interval/],
    [{ scale: [4, 2] }, /scale/],
    [{ dataroot_gt: HALVED, dataroot_lq: CLIPS }, /is 88×72 and .* is 44×36/],
  ])('refuses %j', async (options, message) => {
    await expect(loaderOf(options)).rejects.toThrow(message);
  });
});

describe('the low-light degradation', () => {
  const NEUTRAL = { gamma: 1, shotNoise: 0, readNoise: 0, offset: 0, gain: 1, saturation: 1 };
  const pixels = (...data) => ({ shape: [1, data.length / 3, 3], data: Float32Array.from(data) });
  const camera = (first, options) =>
    drawLowLight(first, lowLightOptions.parse({ ...NEUTRAL, ...options }), new Random(0));

  test('applies gamma, the exposure of the first frame, offset, gain and saturation in turn', () => {
    const darken = camera(pixels(0, 0, 0.5), { gamma: 2, offset: 0.1, gain: 0.5, saturation: 0.5 });
    // Squared and over 0.25: 0.64, 0.16, 0. Then 0.37, 0.13, 0.05, and halfway to the largest.
    expect(largestDifference(darken(pixels(0.4, 0.2, 0)).data, [0.37, 0.25, 0.21])).toBeLessThan(
      1e-6,
    );
  });

  test('has noise whose variance grows in step with the light', () => {
    const darken = camera(pixels(0, 0.5, 1), { shotNoise: 0.02, readNoise: 0.01 });
    const [dark, bright] = [0, 1].map((level) => {
      const { data } = darken(pixels(...Array(9000).fill(level)));
      const mean = data.reduce((sum, value) => sum + value) / data.length;
      return data.reduce((sum, value) => sum + (value - mean) ** 2, 0) / data.length;
    });
    expect(Math.sqrt(dark) / 0.01).toBeCloseTo(1, 1);
    expect(bright / dark / 5).toBeCloseTo(1, 1);
  });
});

describe('training', () => {
  const quiet = { modules, onNotice: () => undefined };
  const tiny = (iterations) => [
    ...['nf=4', 'groups=1', 'front_RBs=0', 'back_RBs=0'].map((each) => `model.network_g.${each}`),
    ...['train', 'val', 'test'].flatMap((phase) => [
      `${phase}_dataloader.dataset.dataroot_gt=${CLIPS}`,
      `${phase}_dataloader.dataset.lq_size=4`,
    ]),
    ...['val', 'test'].map((phase) => `${phase}_dataloader.dataset.num_targets=2`),
    ...['batch_size=2', 'num_workers=0'].map((each) => `train_dataloader.${each}`),
    `train_cfg.max_iters=${iterations}`,
  ];

  test('improves in the first stage, and resumes the second exactly', async () => {
    const run = (name, workDir, overrides, resume = false) =>
      train(recipe(name), { ...quiet, workDir: join(folder, workDir), overrides, resume });

    const untrained = await run('stage1', 'start', tiny(1));
    const first = await run('stage1', 'first', [...tiny(4), 'optim_wrapper.optimizer.lr=0.0003']);
    expect(first.scores.PSNR).toBeGreaterThan(untrained.scores.PSNR + 1);

    const second = (iterations) => [...tiny(iterations), `load_from=${first.weights}`];
    const whole = await run('stage2', 'whole', second(2));
    await run('stage2', 'halves', second(1));
    const resumed = await run('stage2', 'halves', second(2), true);
    expect(readFileSync(resumed.weights).equals(readFileSync(whole.weights))).toBe(true);
    expect(readFileSync(whole.weights).equals(readFileSync(first.weights))).toBe(false);

    const options = { ...quiet, workDir: join(folder, 'test'), overrides: tiny(1) };
    expect(await evaluate(recipe('stage1'), first.weights, options)).toMatchObject(first.scores);
  });

  test('has a recipe for low light that is scored in low light too', async () => {
    const { settings, notices } = await checkConfig(recipe('low-light'), modules);
    expect(notices).toEqual([]);
    expect(JSON.stringify(settings.valDataloader)).toContain('"gamma":[1.8,3.3]');
  });

  test("takes the authors' form of options, and their way from one stage to the next", async () => {
    const dataset = { dataroot_GT: CLIPS, dataroot_LQ: HALVED, GT_size: 16, LQ_size: 4 };
    const file = join(folder, 'train_zsm.json');
    const notices = [];
    const run = (mode, niter) => {
      const options = {
        ...{ name: 'zsm', model: 'VideoSR_base', scale: 4 },
        datasets: { train: { mode, ...dataset, batch_size: 2, random_reverse: true } },
        network_G: { which_model_G: 'LIIF', nf: 4, groups: 1, front_RBs: 0, back_RBs: 0 },
        train: {
          ...{ lr_G: 1e-4, beta1: 0.9, beta2: 0.99, niter, pixel_criterion: 'cb' },
          ...{ lr_scheme: 'CosineAnnealingLR_Restart', T_period: [1, 1], restarts: [1] },
          restart_weights: [1],
        },
      };
      writeFileSync(file, JSON.stringify(options));
      const onNotice = (line) => notices.push(line);
      return train(file, { modules, onNotice, workDir: join(folder, 'zsm'), resume: true });
    };

    await run('Adobe', 1);
    expect((await run('Adobe_a', 2)).iterations).toBe(2);
    expect(notices.join('\n')).toMatch(/Not used: .*random_reverse[^]*Resuming.*iteration 1/);
  });
});
