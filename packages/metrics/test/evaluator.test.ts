import { stackFrames } from '@limpid/core/pixels';
import { Registry, unusedPaths } from '@limpid/core/registry';
import { expect, test } from 'vitest';

import { components, niqe } from '../src/index.js';
import { decibels, flat, noise } from './pictures.js';

const registry = new Registry(components);

const sample = (predicted, truth, others = {}) => ({
  arrays: { pred: flat(predicted / 255, { type: Float32Array }), gt: flat(truth), ...others },
  meta: { gt_path: 'gt/a.png' },
});

async function evaluate(config, ...samples) {
  const metric = registry.build('metric', config);
  return metric.compute(await metric.process(samples));
}

test.each([
  ['BasicSR rounds the prediction', { type: 'calculate_psnr' }, [102.4, 100], { psnr: 2 }],
  ['MMagic does not round it', { type: 'PSNR' }, [102.4, 100], { PSNR: 2.4 }],
  ['BasicSR clamps it', { type: 'calculate_psnr', name: 'mine' }, [300, 250], { mine: 5 }],
  ['MMagic clamps it', { type: 'PSNR', gt_key: 'gt_img' }, [-20, 5], { PSNR: 5 }],
])('%s', async (_, config, levels, errors) => {
  const [[name, error]] = Object.entries(errors);
  expect((await evaluate(config, sample(...levels)))[name]).toBeCloseTo(decibels(error), 4);
});

test('scores are averaged, not errors', async () => {
  const { psnr } = await evaluate({ type: 'calculate_psnr' }, sample(1, 0), sample(100, 0));
  expect(psnr).toBeCloseTo(decibels(10), 6);
});

test('every pixel of a mask that is not 0 counts in full', async () => {
  const masked = sample(0, 0, { mask: flat(0, { channels: 1 }) });
  masked.arrays.mask.data.set([1, 255]);
  masked.arrays.gt.data.fill(255, 0, 3);
  expect(await evaluate({ type: 'MAE', mask_key: 'mask' }, masked)).toEqual({ MAE: 0.5 });
});

test("NIQE needs no ground truth, and reads Y in BasicSR and grey in MMagic's class", async () => {
  const [pred, img] = [noise('pred', 96, 192), noise('img', 96, 192)];
  const alone = { arrays: { pred, img }, meta: {} };

  expect(await evaluate({ type: 'calculate_niqe' }, alone)).toEqual({ niqe: await niqe(pred) });
  expect(await evaluate({ type: 'NIQE', key: 'img' }, alone)).toEqual({
    NIQE: await niqe(img, { convertTo: 'gray' }),
  });
});

test.each([
  ['PSNR', { input_order: 'CHW', collect_device: 'gpu' }],
  ['MAE', { device: 'cuda' }],
  ['NIQE', { is_predicted: false }],
  ['MattingMSE', { norm_const: 10 }],
  ['calculate_ssim', { input_order: 'HWC' }],
  ['calculate_niqe', { test_y_channel: false }],
])('%s marks the options that change nothing', (type, args) => {
  const { options } = registry.resolve('metric', { type, ...args });
  expect(unusedPaths(options).sort()).toEqual(Object.keys(args).sort());
});

test('an error names the image', async () => {
  await expect(evaluate({ type: 'SSIM', crop_border: 4 }, sample(0, 0))).rejects.toThrow(
    'SSIM of gt/a.png: 12×12',
  );
  await expect(evaluate({ type: 'SAD' }, sample(0, 0))).rejects.toThrow('no array "trimap"');
});

test('a clip scores the mean of its frames, and only BasicSR counts every clip the same', async () => {
  const frames = (clip, ...errors) => ({
    arrays: {
      pred: stackFrames(errors.map((error) => flat(error))),
      gt: stackFrames(errors.map(() => flat(0))),
    },
    meta: { clip },
  });
  // The first clip comes a frame at a time, as a window network gives it.
  const samples = [frames('a', 1), frames('a', 1), frames('a', 1), frames('b', 10, 250)];
  const [a, b] = [decibels(1), decibels(50)];
  const near = (value) => expect.closeTo(value, 5);

  expect(await evaluate({ type: 'calculate_psnr' }, ...samples)).toEqual({
    psnr: near((a + b) / 2),
    'psnr/a': near(a),
    'psnr/b': near(b),
  });
  expect((await evaluate({ type: 'PSNR' }, ...samples)).PSNR).toEqual(near((3 * a + b) / 4));
});
