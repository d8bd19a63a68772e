import { buildPainter, createDataLoader } from '@limpid/engine/data';
import { describe, expect, test } from 'vitest';

import { testData } from '#test-support/paths';

import { registry } from './pairs.js';

describe('MixedBatchDistributedSampler', () => {
  const part = (length: number) => ({
    type: 'MovingLayers',
    photos: testData('photos'),
    size: 2,
    shapes: 0,
    length,
  });

  async function indices(
    sampler: object,
    { from = 0, to = 6, seed = 1 } = {},
  ): Promise<number[][]> {
    const config = {
      dataset: { type: 'ConcatDataset', datasets: [part(6), part(2), part(100)] },
      sampler: {
        type: 'MixedBatchDistributedSampler',
        sample_ratio: [0.5, 0.25, 0.25],
        ...sampler,
      },
      batch_size: 4,
    };
    const batches: number[][] = [];
    for await (const batch of (await createDataLoader(config, { registry, seed })).batches(
      from,
      to,
    )) {
      batches.push(batch.map(({ meta }) => meta.sample_idx!));
    }
    return batches;
  }

  test('fills each batch in the given shares, and walks each dataset by its own epochs', async () => {
    expect(await indices({ shuffle: false }, { to: 4 })).toEqual([
      [0, 6, 8, 1],
      [2, 7, 9, 3],
      [4, 6, 10, 5],
      [0, 7, 11, 1],
    ]);
  });

  test('shuffles each epoch of a dataset anew, by the seed and the position alone', async () => {
    const batches = await indices({});
    const first = batches.flat().filter((index) => index < 6);

    expect([first.slice(0, 6).sort(), first.slice(6).sort()]).toEqual([
      [0, 1, 2, 3, 4, 5],
      [0, 1, 2, 3, 4, 5],
    ]);
    expect(first.slice(0, 6)).not.toEqual(first.slice(6));
    expect(await indices({}, { from: 4 })).toEqual(batches.slice(4));
    expect(await indices({}, { seed: 2 })).not.toEqual(batches);
    expect(await indices({ seed: 1 }, { seed: 2 })).toEqual(batches);
  });

  test('keeps shares that do not divide a batch over the run', async () => {
    const drawn = (await indices({ sample_ratio: [0.7, 0.2, 0.1] }, { to: 5 })).flat();
    expect([6, 8].map((end) => drawn.filter((index) => index < end).length)).toEqual([14, 18]);
  });

  test('needs a dataset for each share', async () => {
    await expect(indices({ sample_ratio: [0.5, 0.5] })).rejects.toThrow(
      '2 shares in sample_ratio for 3 datasets',
    );
  });
});

const flow = (...values: number[]) => ({
  shape: [1, values.length / 2, 2],
  data: Float32Array.from(values),
});

test('the metrics pool the pixels of the set, and name a sample that they cannot score', async () => {
  const samples = [
    { arrays: { pred: flow(3, 4), flow_gt: flow(0, 0) }, meta: {} },
    { arrays: { pred: flow(1, 0, 1, 0, 1, 0), flow_gt: flow(0, 0, 0, 0, 0, 0) }, meta: {} },
  ];
  const score = async (type: string, given = samples) => {
    const metric = registry.build('metric', { type });
    return metric.compute(await metric.process(given));
  };

  expect([await score('EndPointError'), await score('Fl')]).toEqual([{ EPE: 2 }, { Fl: 25 }]);
  const odd = { arrays: { pred: flow(0, 0, 0, 0), flow_gt: flow(0, 0) }, meta: { key: '007' } };
  await expect(score('EPE', [odd])).rejects.toThrow('EPE of 007: the flow is 2×1');
});

test('a prediction is painted on the scale of its ground truth, and other tasks are left alone', () => {
  const paint = buildPainter(registry);
  const frame = { shape: [1, 1, 3], data: new Uint8Array(3) };
  const arrays = { flow_gt: flow(4, 0), img2: frame, img1: frame, pred: flow(2, 0) };

  expect(
    Object.entries(paint({ arrays, meta: {} })!).map(([key, { data }]) => [key, ...data]),
  ).toEqual([
    ['img1', 0, 0, 0],
    ['img2', 0, 0, 0],
    ['pred', 255, 127, 127],
    ['flow_gt', 255, 0, 0],
  ]);
  expect(paint({ arrays: { img: frame }, meta: {} })).toBeUndefined();
});
