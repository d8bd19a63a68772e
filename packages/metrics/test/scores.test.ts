import { Image } from '@limpid/fileio/image';
import fc from 'fast-check';
import { describe, expect, test } from 'vitest';

import { mae, mse, psnr, snr, ssim } from '../src/index.js';
import { decibels, flat, noise } from './pictures.js';

const image = (pixel) =>
  new Image({
    width: 12,
    height: 12,
    channels: pixel.length,
    data: Uint8Array.from(Array(144).fill(pixel).flat()),
  });

const picture = fc
  .uint8Array({ minLength: 468, maxLength: 468 })
  .map((data) => ({ shape: [12, 13, 3], data }));

describe('the functions', () => {
  test('give the scores worked out by hand for flat images', () => {
    expect(psnr(flat(100), flat(110))).toBeCloseTo(decibels(10), 10);
    expect(psnr(flat(100), flat(110), { luma: true })).toBeCloseTo(decibels((10 * 219) / 255), 10);
    expect(ssim(flat(100), flat(110))).toBeCloseTo((22000 + 6.5025) / (22100 + 6.5025), 10);
    expect(snr(flat(110), flat(100))).toBeCloseTo(20, 10);
    expect(snr(flat(0), flat(0))).toBe(Infinity);
    expect(mae(image([100]), image([151]))).toBeCloseTo(0.2, 10);
    expect(mse(image([100]), image([151]))).toBeCloseTo(0.04, 10);
  });

  test('score the same whether the pixels have 8 bits or 16', () => {
    const widen = ({ shape, data }) => ({ shape, data: Uint16Array.from(data, (v) => 257 * v) });
    fc.assert(
      fc.property(picture, picture, fc.nat(5), (a, b, cropBorder) => {
        expect(psnr(a, b, { cropBorder })).toBeCloseTo(psnr(widen(a), widen(b), { cropBorder }), 9);
      }),
    );
  });

  test('take the border off a mask too', () => {
    const [prediction, mask] = [flat(0, { channels: 1 }), flat(0, { channels: 1 })];
    prediction.data.set([255, 51], 12);
    mask.data.set([255, 255], 12);
    expect(mae(prediction, flat(0, { channels: 1 }), { mask })).toBeCloseTo(0.6, 10);
    expect(mae(prediction, flat(0, { channels: 1 }), { mask, cropBorder: 1 })).toBeCloseTo(0.2, 10);
  });

  test('are symmetric, and best for equal images', () => {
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

  test('give as the SSIM of a tall image the mean over its strips of one window', () => {
    const strip = ({ shape: [, width], data }, top) => ({
      shape: [11, width, 3],
      data: data.subarray(top * width * 3, (top + 11) * width * 3),
    });
    for (const height of [12, 73, 74, 75, 138, 139, 150]) {
      const [a, b] = [noise(1, height, 13), noise(2, height, 13)];
      const strips = Array.from({ length: height - 10 }, (_, y) => ssim(strip(a, y), strip(b, y)));
      expect(ssim(a, b)).toBeCloseTo(strips.reduce((sum, each) => sum + each) / strips.length, 12);
    }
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
