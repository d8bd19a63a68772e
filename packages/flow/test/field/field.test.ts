import { describe, expect, test } from 'vitest';

import { pixelAt } from '#test-support/images';

import {
  colourWheel,
  enlargeFrame,
  planSizing,
  renderFlow,
  restoreFlow,
  scoreFlow,
} from '../../src/field/index.js';

const row = (values: number[], valid?: number[]) => ({
  width: values.length / 2,
  height: 1,
  data: Float32Array.from(values),
  ...(valid && { valid: Uint8Array.from(valid) }),
});

describe('colours', () => {
  test('a field at rest is white, and unknown flow is black and sets no scale', () => {
    expect([...renderFlow(row([0, 0])).data]).toEqual([255, 255, 255]);
    expect([...renderFlow(row([2, 0, 90, 0, NaN, 0], [1, 0, 1])).data]).toEqual([
      255, 0, 0, 0, 0, 0, 0, 0, 0,
    ]);
  });

  test('maxFlow fixes the scale, and longer vectors are dimmed', () => {
    expect([...renderFlow(row([2, 0, 8, 0]), { maxFlow: 4 }).data]).toEqual([
      255, 127, 127, 191, 0, 0,
    ]);
    expect(() => renderFlow(row([2, 0]), { maxFlow: 0 })).toThrow('positive number');
  });

  test('the wheel is white at its centre, and its strongest channel is red to the right and blue to the left', () => {
    const wheel = colourWheel();
    const strongest = (x: number) => pixelAt(wheel, x, 75).indexOf(255);
    expect(pixelAt(wheel, 75, 75)).toEqual([255, 255, 255]);
    expect([strongest(150), strongest(0)]).toEqual([0, 2]);
  });
});

describe('scores', () => {
  test('an outlier is off by more than 3 pixels and more than 5%, and unknown pixels do not count', () => {
    const truth = row([0, 0, 100, 0, 0, 0, 0, 0, 0, 0], [1, 1, 1, 1, 0]);
    const estimate = row([3, 4, 104, 0, 0, 3, 0, 0, 50, 50]);
    expect(scoreFlow(estimate, truth)).toEqual({ epe: 3, fl: 25, pixels: 4 });
  });

  test('an estimate that is not a number does not pass for a good one', () => {
    expect(scoreFlow(row([NaN, 0]), row([0, 0]))).toMatchObject({ epe: NaN, fl: 100 });
  });

  test('other sizes, and a truth with nothing known, are errors', () => {
    expect(() => scoreFlow(row([0, 0]), row([0, 0, 0, 0]))).toThrow(
      '1×1, but its ground truth is 2×1',
    );
    expect(() => scoreFlow(row([0, 0]), row([0, 0], [0]))).toThrow('no valid pixel');
  });
});

describe('sizing', () => {
  const size = { width: 5, height: 3 };

  test.each([
    ['center', 2, 1],
    ['left', 2, 0],
    ['right', 2, 3],
    ['top', 0, 1],
    ['down', 5, 1],
  ] as const)(
    'a frame padded at %s has %d rows above it and %d columns before',
    (position, top, left) => {
      expect(planSizing(size, { sizing: 'pad', sizeMultiple: 8, position })).toMatchObject({
        top,
        left,
      });
    },
  );

  test('a tiny frame grows to the smallest side, repeating its edge', () => {
    const sizing = planSizing(
      { width: 2, height: 1 },
      { sizing: 'pad', sizeMultiple: 2, smallestSide: 3 },
    );
    const { shape, data } = enlargeFrame({ shape: [1, 2, 1], data: Uint8Array.of(7, 9) }, sizing);
    expect(shape).toEqual([4, 4, 1]);
    expect([...data.subarray(12)]).toEqual([7, 7, 9, 9]);
  });

  test('flow across a whole resized frame comes back as flow across the original', () => {
    const sizing = planSizing(size, { sizing: 'resize', sizeMultiple: 4 });
    const data = Float32Array.from({ length: 2 * 8 * 4 }, (_, at) => [8, 4][at % 2]);
    const restored = restoreFlow({ shape: [4, 8, 2], data }, sizing);
    expect(restored.shape).toEqual([3, 5, 2]);
    expect([...restored.data.subarray(-2)]).toEqual([5, 3]);
  });
});
