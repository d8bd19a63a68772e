import { Random } from '@limpid/ops/random';
import { describe, expect, it } from 'vitest';

import { pixels, registry } from './small-data.js';

/** Red is four times the column, and green four times the row. */
function triple(width, height, isInside) {
  const img = pixels(width, height, 3, (x, y, channel) => 4 * [x, y, 0][channel]);
  const mask = pixels(width, height, 1, (x, y) => (isInside(x, y) ? 255 : 0));
  return { arrays: { img, mask, gt: img }, meta: {} };
}

function repeat(config, sample, count = 40) {
  const transform = registry.build('transform', config);
  return Promise.all(
    Array.from({ length: count }, async (_, at) => transform(sample, new Random(at))),
  );
}

const shareOf = ({ data }) => data.reduce((sum, level) => sum + level, 0) / data.length / 255;

it('keeps a foreground in a corner through random crops, and mirrors about half', async () => {
  const sample = triple(60, 48, (x, y) => x < 8 && y < 8);
  const crops = await repeat({ type: 'RandomResizedComposite', size: 32 }, sample);

  for (const { arrays } of crops) {
    expect(arrays.img.shape).toEqual([32, 32, 3]);
    expect(arrays.gt).toEqual(arrays.img);
    expect(shareOf(arrays.mask)).toBeGreaterThan(0.15 * shareOf(sample.arrays.mask));
  }
  const mirrored = crops.filter(({ arrays: { img } }) => img.data[0] > img.data[31 * 3]);
  expect(mirrored.length).toBeGreaterThan(10);
  expect(mirrored.length).toBeLessThan(30);
});

describe('RandomStepCrop', () => {
  const config = {
    type: 'RandomStepCrop',
    size: 'original',
    crop_size: 16,
    base_size: 32,
    whole_prob: 0,
  };

  it('cuts each level where its origin says, and always has foreground', async () => {
    const sample = triple(60, 48, (x, y) => x > 40 && y > 30);
    for (const { arrays, meta } of await repeat(config, sample)) {
      expect(arrays.overview.shape).toEqual([32, 32, 3]);
      expect(shareOf(arrays.mask)).toBeGreaterThanOrEqual(0.8 * shareOf(sample.arrays.mask));

      for (const [level, { shape, data }] of [
        arrays.gt,
        arrays.gt_half,
        arrays.gt_quarter,
      ].entries()) {
        const step = 2 ** level;
        const centres = meta.step_crop.origins[level].map((at) => 4 * (at * step + (step - 1) / 2));
        expect(shape).toEqual([16 / step, 16 / step, 3]);
        expect([data[1], data[0]]).toEqual(centres);
      }
    }
  });

  it('pads a small picture by repeating its last row and column', async () => {
    const [{ arrays, meta }] = await repeat(
      config,
      triple(13, 10, () => true),
      1,
    );

    expect(meta.step_crop.size).toEqual({ height: 16, width: 16 });
    expect([...arrays.img.data.slice(-3)]).toEqual([48, 36, 0]);
  });

  it('gives up on a foreground that no crop reaches', async () => {
    const [{ arrays }] = await repeat(
      config,
      triple(60, 48, (x, y) => x === 59 && y === 47),
      1,
    );
    expect(shareOf(arrays.mask)).toBe(0);
  });

  it('takes some pictures whole, and the others at the given size', async () => {
    const crops = await repeat(
      { ...config, size: 40, whole_prob: 0.5 },
      triple(60, 48, (x) => x < 30),
    );
    expect(new Set(crops.map(({ meta }) => meta.step_crop.size.width))).toEqual(new Set([16, 40]));
  });
});
