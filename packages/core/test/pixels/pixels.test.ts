import { readFileSync } from 'node:fs';

import fc from 'fast-check';
import { describe, expect, test } from 'vitest';

import {
  crop,
  cropToMultiple,
  imresize,
  orient,
  resize,
  toBytes,
  toFloat,
  toGrey,
  toLuma,
  toRgb,
} from '../../src/pixels/index.js';

const grey = (height, width, values) => ({
  shape: [height, width, 1],
  data: Uint8Array.from(values),
});
const side = fc.integer({ min: 1, max: 12 });
const image = fc.tuple(side, side, fc.integer({ min: 1, max: 4 })).chain((shape) => {
  const length = shape[0] * shape[1] * shape[2];
  return fc.uint8Array({ minLength: length, maxLength: length }).map((data) => ({ shape, data }));
});

describe('imresize', () => {
  const scale = fc.double({ min: 0.05, max: 4, noNaN: true });

  test('keeps a flat image flat at any size and scale', () => {
    fc.assert(
      fc.property(side, side, scale, (height, width, factor) => {
        const { data } = imresize(grey(height, width, Array(height * width).fill(77)), factor);
        expect(new Set(data)).toEqual(new Set([77]));
      }),
    );
  });

  test('changes nothing at scale 1', () => {
    fc.assert(fc.property(image, (pixels) => void expect(imresize(pixels, 1)).toEqual(pixels)));
  });

  test('rounds and clamps the overshoot of integers, and keeps that of floats', () => {
    // Doubling uses the taps (-3, 29, 111, -9) / 128 and their mirror image.
    const edge = grey(1, 4, [0, 0, 255, 255]);
    expect([...imresize(edge, [1, 2]).data]).toEqual([0, 0, 0, 52, 203, 255, 255, 255]);
    expect(imresize(toFloat(edge), [1, 2]).data[2]).toBeCloseTo(-9 / 128, 6);
  });

  test('rounds a side up, but not for an error in the last bit', () => {
    expect(imresize(grey(101, 100, Array(10100).fill(0)), 0.07).shape).toEqual([8, 7, 1]);
  });

  test.each([0, -1, NaN, Infinity])('refuses the scale %s', (factor) => {
    expect(() => imresize(grey(1, 1, [0]), factor)).toThrow('expected a positive scale');
  });
});

describe('geometry', () => {
  const six = grey(2, 3, [1, 2, 3, 4, 5, 6]);

  test.each([
    [{ flipHorizontal: true }, grey(2, 3, [3, 2, 1, 6, 5, 4])],
    [{ flipVertical: true }, grey(2, 3, [4, 5, 6, 1, 2, 3])],
    [{ transpose: true }, grey(3, 2, [1, 4, 2, 5, 3, 6])],
    [{ flipVertical: true, transpose: true }, grey(3, 2, [4, 1, 5, 2, 6, 3])],
  ])('orients by %o', (orientation, expected) => {
    expect(orient(six, orientation)).toEqual(expected);
  });

  test('a crop that reorients equals a crop followed by each step', () => {
    const flags = fc.record({
      flipHorizontal: fc.boolean(),
      flipVertical: fc.boolean(),
      transpose: fc.boolean(),
    });
    fc.assert(
      fc.property(image, flags, fc.nat(), fc.nat(), (pixels, orientation, y, x) => {
        const [top, left] = [y % pixels.shape[0], x % pixels.shape[1]];
        const region = { top, left, height: pixels.shape[0] - top, width: pixels.shape[1] - left };
        const stepwise = ['flipHorizontal', 'flipVertical', 'transpose'].reduce(
          (cut, step) => orient(cut, { [step]: orientation[step] }),
          crop(pixels, region),
        );
        expect(crop(pixels, region, orientation)).toEqual(stepwise);
      }),
    );
  });

  test('trims the bottom and right to a multiple', () => {
    expect(cropToMultiple(six, 2)).toEqual(grey(2, 2, [1, 2, 4, 5]));
  });

  test('refuses a region that leaves the image', () => {
    expect(() => crop(six, { top: 1, left: 0, height: 2, width: 1 })).toThrow(
      'from an image of 3×2',
    );
  });
});

describe('colour', () => {
  const red = { shape: [1, 1, 4], data: Uint16Array.of(65535, 0, 0, 7) };

  test('repeats grey and drops alpha', () => {
    expect([...toRgb({ shape: [1, 1, 2], data: Uint8Array.of(9, 200) }).data]).toEqual([9, 9, 9]);
    expect([...toRgb(red).data]).toEqual([65535, 0, 0]);
  });

  test('weighs channels as BT.601, in full range for grey and studio range for luma', () => {
    expect(toGrey(red).data[0]).toBe(19595);
    expect(toLuma(red).data[0] * 255).toBeCloseTo(81.481, 4);
  });

  test('rounds and clamps to bytes', () => {
    const floats = { shape: [1, 4, 1], data: Float32Array.of(-1, 0.1 / 255, 0.9 / 255, 2) };
    expect([...toBytes(floats).data]).toEqual([0, 0, 1, 255]);
  });
});

describe('resize', () => {
  const recorded = JSON.parse(
    readFileSync(new URL('../fixtures/resize.json', import.meta.url), 'utf8'),
  );

  test.each(recorded.cases)('$filter to $width×$height agrees with $like', (wanted) => {
    const pixels = { shape: recorded.shape, data: Float32Array.from(recorded.values) };
    expect([...resize(pixels, wanted, wanted).data]).toEqual(
      wanted.values.map((value) => expect.closeTo(value, 4)),
    );
  });
});
