import { readdirSync } from 'node:fs';
import { join } from 'node:path';

import { saveFeatureWeights } from '#test-support/feature-weights';
import { scratchFolder } from '#test-support/scratch-folder';
import { InceptionV3, VggFeatures } from '@limpid/core/backbones';
import { readCheckpoint, writeSafetensors } from '@limpid/fileio/checkpoint';
import { load } from '@limpid/fileio/serialization';
import { liveTensors, useBackend } from '@limpid/ops';
import { afterEach, beforeAll, expect, test, vi } from 'vitest';

import { scoredRun } from './scored-run.js';

beforeAll(() => useBackend());
afterEach(() => {
  vi.unstubAllEnvs();
  vi.restoreAllMocks();
});

test('the Inception metrics run the network once on each picture, and keep the real features', async () => {
  const cache = scratchFolder();
  vi.stubEnv('LIMPID_CACHE', cache);
  const shared = {
    fake_nums: 4,
    inception_path: await saveFeatureWeights(cache, new InceptionV3('fid')),
  };
  const fid = { type: 'FID', ...shared };
  const metrics = [
    fid,
    { type: 'KID', ...shared, subsets: 2 },
    { type: 'IS', ...shared, splits: 1, resize: false },
  ];
  const before = liveTensors();
  const call = vi.spyOn(InceptionV3.prototype, 'call');
  const picturesSeen = () =>
    call.mock.calls.splice(0).reduce((sum, [images]) => sum + images.shape[0], 0);

  const first = await scoredRun(metrics, { length: 3 });
  expect(picturesSeen()).toBe(3 + 3 + 4);
  expect(first.scores.fid).toBeGreaterThan(0);
  expect(first.scores.is).toBeGreaterThanOrEqual(1);
  expect(readdirSync(join(cache, 'features'))).toHaveLength(2);

  expect((await scoredRun(metrics, { length: 3 })).scores).toEqual(first.scores);
  expect(picturesSeen()).toBe(4);

  // Other pictures miss the cache, unless MMagic's file of statistics stands in for them.
  const inception_pkl = join(cache, 'real.pkl');
  const fewer = await scoredRun([{ ...fid, inception_pkl }], { length: 2 });
  expect(picturesSeen()).toBe(2 + 4);
  expect((await load(inception_pkl)).real_cov.shape).toEqual([2048, 2048]);
  const read = await scoredRun([{ ...fid, inception_pkl }], { length: 3 });
  expect(read.scores.fid / fewer.scores.fid).toBeCloseTo(1, 3);
  expect(liveTensors()).toBe(before);
});

test('TransFID of the real pictures against themselves is 0, and TransIS resizes as told', async () => {
  const cache = scratchFolder();
  vi.stubEnv('LIMPID_CACHE', cache);
  const shared = { fake_nums: -1, fake_key: 'gt', inception_style: 'PyTorch' };
  const pathOf = (variant) =>
    saveFeatureWeights(cache, new InceptionV3(variant), `${variant}.safetensors`);
  const score = {
    type: 'TransIS',
    ...shared,
    splits: 1,
    inception_path: await pathOf('torchvision'),
  };
  const { scores } = await scoredRun(
    [
      { type: 'TransFID', ...shared, inception_path: await pathOf('fid') },
      { ...score, prefix: 'smooth' },
      { ...score, prefix: 'blocky', use_pillow_resize: false, resize_method: 'nearest' },
    ],
    { length: 2 },
  );
  expect(scores.fid).toBeCloseTo(0, 2);
  expect(scores['smooth/is']).not.toBe(scores['blocky/is']);
});

test('precision, recall and path length come through VGG16', async () => {
  const cache = scratchFolder();
  vi.stubEnv('LIMPID_CACHE', cache);
  const pretrained = await saveFeatureWeights(cache, new VggFeatures('vgg16', ['pool5']));
  const tensors = new Map((await readCheckpoint(pretrained)).tensors);
  for (const [layer, inputs] of [
    [0, 25_088],
    [3, 4096],
  ]) {
    const data = new Float32Array(4096 * inputs);
    for (let row = 0; row < 4096; row++) {
      data[row * inputs + ((row * 97) % inputs)] = 1;
    }
    tensors.set(`classifier.${layer}.weight`, { dtype: 'float32', shape: [4096, inputs], data });
    tensors.set(`classifier.${layer}.bias`, {
      dtype: 'float32',
      shape: [4096],
      data: new Float32Array(4096),
    });
  }
  await writeSafetensors(pretrained, tensors);

  const path = { type: 'PPL', fake_nums: 4, pretrained };
  const { scores } = await scoredRun(
    [
      { type: 'PR', fake_nums: 2, k: 1, pretrained, auto_save: false },
      { ...path, prefix: 'w' },
      { ...path, prefix: 'longer', epsilon: 1e-3 },
      { ...path, prefix: 'z', space: 'Z', sampling: 'full', crop: false },
    ],
    { length: 2 },
  );
  expect([0, 0.5, 1]).toEqual(expect.arrayContaining([scores.precision, scores.recall]));
  expect(readdirSync(cache)).not.toContain('features');
  // The distance of a small step goes with its square, so the score does not depend on the step.
  expect(scores['w/ppl_score'] / scores['longer/ppl_score']).toBeCloseTo(1, 1);
  expect(scores['z/ppl_score']).toBeGreaterThan(0);
});
