import { Registry } from '@limpid/core/registry';
import { Image } from '@limpid/fileio/image';
import fc from 'fast-check';
import { describe, expect, test } from 'vitest';

import { components, psnr, ssim } from '../src/index.js';

const flat = (value, { side = 12, channels = 3, type = Uint8Array } = {}) => ({
  shape: [side, side, channels],
  data: new type(side * side * channels).fill(value),
});
const image = (pixel) =>
  new Image({
    width: 12,
    height: 12,
    channels: pixel.length,
    data: Uint8Array.from(Array(144).fill(pixel).flat()),
  });
const decibels = (error) => 20 * Math.log10(255 / error);

describe('the functions', () => {
  test('give the scores worked out by hand for flat images', () => {
    expect(psnr(flat(100), flat(110))).toBeCloseTo(decibels(10), 10);
    expect(psnr(flat(100), flat(110), { luma: true })).toBeCloseTo(decibels((10 * 219) / 255), 10);
    expect(ssim(flat(100), flat(110))).toBeCloseTo((22000 + 6.5025) / (22100 + 6.5025), 10);
  });

  test('are symmetric, and best for equal images', () => {
    const picture = fc
      .uint8Array({ minLength: 468, maxLength: 468 })
      .map((data) => ({ shape: [12, 13, 3], data }));
    fc.assert(
      fc.property(picture, picture, (a, b) => {
        expect(psnr(a, a)).toBe(Infinity);
        expect(ssim(a, a)).toBeCloseTo(1, 12);
        expect(psnr(a, b)).toBe(psnr(b, a));
        expect(ssim(a, b)).toBeCloseTo(ssim(b, a), 12);
        expect(ssim(a, b)).toBeLessThanOrEqual(1 + 1e-12);
      }),
    );
  });

  test('compare across depths without rounding', () => {
    expect(psnr(flat(257 * 100 + 1, { type: Uint16Array }), flat(100))).toBeCloseTo(
      decibels(1 / 257),
      6,
    );
  });

  test("leave out an image's alpha, and match grey with colour", () => {
    expect(psnr(image([5, 5, 5, 0]), image([5, 255]))).toBe(Infinity);
    expect(psnr(image([15, 0]), image([5]), { luma: true })).toBeCloseTo(decibels(10), 10);
  });

  test('say why images cannot be compared', () => {
    expect(() => psnr(flat(0), flat(0, { side: 13 }))).toThrow(
      'is 12×12 but the ground truth is 13×13',
    );
    expect(() => psnr(flat(0), flat(0, { channels: 1 }))).toThrow('has 3 channels');
    expect(() => psnr(flat(0), flat(0), { cropBorder: 6 })).toThrow('each side needs 13');
    expect(() => ssim(flat(0), flat(0), { cropBorder: 1 })).toThrow('each side needs 13');
    expect(() => psnr(flat(0), flat(0), { cropBorder: -1 })).toThrow('received -1');
    expect(() => psnr({ shape: [2, 2, 3], data: new Uint8Array(5) }, flat(0))).toThrow(
      'with 5 values',
    );
  });
});

describe('the evaluator metrics', () => {
  const sample = (predicted, truth) => ({
    arrays: { pred: flat(predicted / 255, { type: Float32Array }), gt: flat(truth) },
    meta: { gt_path: 'gt/a.png' },
  });
  const evaluate = (config, ...samples) => {
    const metric = new Registry(components).build('metric', config);
    return metric.compute(metric.process(samples));
  };

  test('BasicSR rounds the prediction and MMagic does not', () => {
    expect(evaluate({ type: 'calculate_psnr' }, sample(102.4, 100)).psnr).toBeCloseTo(
      decibels(2),
      4,
    );
    expect(evaluate({ type: 'PSNR' }, sample(102.4, 100)).PSNR).toBeCloseTo(decibels(2.4), 4);
  });

  test('both clamp it', () => {
    expect(evaluate({ type: 'calculate_psnr', name: 'mine' }, sample(300, 250)).mine).toBeCloseTo(
      decibels(5),
      4,
    );
    expect(evaluate({ type: 'PSNR', gt_key: 'gt_img' }, sample(-20, 5)).PSNR).toBeCloseTo(
      decibels(5),
      4,
    );
  });

  test('scores are averaged, not errors', () => {
    const { psnr: mean } = evaluate({ type: 'calculate_psnr' }, sample(1, 0), sample(100, 0));
    expect(mean).toBeCloseTo(decibels(10), 6);
  });

  test('an error names the image', () => {
    expect(() => evaluate({ type: 'SSIM', crop_border: 4 }, sample(0, 0))).toThrow(
      'SSIM of gt/a.png: 12×12',
    );
  });
});
