import { readdirSync } from 'node:fs';
import { join } from 'node:path';

import { checkConfig } from '#test-support/check-config';
import { ROOT, testData } from '#test-support/paths';
import { scratchFolder } from '#test-support/scratch-folder';
import { storeState } from '@limpid/core/weights';
import { evaluate, train } from '@limpid/engine';
import { readCheckpoint, toFloat32, writeSafetensors } from '@limpid/fileio/checkpoint';
import { liveTensors, useBackend } from '@limpid/ops';
import { Random } from '@limpid/ops/random';
import { beforeAll, expect, it } from 'vitest';

import { components } from '../../src/training/index.js';
import { registry, writeIHarmony4 } from './small-data.js';

const CONFIGS = join(ROOT, 'configs', 'harmonization');
const HRNET = {
  width: 2,
  stem_channels: 2,
  bottlenecks: 1,
  blocks: 1,
  modules: [1],
  ocr_channels: 2,
};
const TINY = {
  type: 'HINet',
  base_size: 32,
  channels: 2,
  hrnet: null,
  predictor_channels: 4,
  mlp_dim: 6,
  factorize_dim: 2,
  content_layers: [1, 1, 1],
  appearance_layers: 1,
  table_size: 3,
  lut_dim: 2,
};
const PIXELWISE = { ...TINY, hand_over: 'pixelwise', residual: true, statistics: true };
const RESIZE = { type: 'RandomResizedComposite', size: 32 };
const STEP_CROP = { type: 'RandomStepCrop', crop_size: 16, base_size: 32 };

beforeAll(() => useBackend(undefined, { threads: 1 }));

async function configOf(model, transform, iterations = 2) {
  const dataset = { ...(await writeIHarmony4()), original_resolution: true };
  return {
    model: { type: 'HarmonizationModel', network: TINY, ...model },
    train_dataloader: {
      batch_size: 4,
      sampler: { type: 'InfiniteSampler' },
      dataset: { ...dataset, pipeline: transform ? [transform] : [] },
    },
    val_dataloader: { dataset },
    val_evaluator: { type: 'HarmonyScores' },
    train_cfg: { max_iters: iterations },
    optim_wrapper: { optimizer: { type: 'Adam', lr: 0.02 } },
  };
}

const options = () => ({ components, threads: 1, workDir: scratchFolder() });

it.each([
  ['at low resolution', {}, RESIZE],
  ['on step crops', { pixel_loss: { type: 'MaskedMSE' } }, { ...STEP_CROP, size: 40 }],
  [
    'at original resolution',
    { test_cfg: { hand_over: 'pixelwise' } },
    { ...STEP_CROP, size: 'original' },
  ],
  [
    'on some pixels of step crops',
    { network: PIXELWISE, train_cfg: { pixel_step: 3 } },
    { ...STEP_CROP, size: 40 },
  ],
])('learns to brighten a dark foreground %s', async (_, model, transform) => {
  const before = liveTensors();
  const config = await configOf(model, transform, 24);
  const { scores, weights } = await train(config, options());

  // Untouched, each foreground is 140 levels too dark.
  expect(scores.fMSE).toBeLessThan(140 ** 2 / 5);
  expect(scores['LUT_fMSE/HAdobe5k']).toBeLessThan(140 ** 2 / 5);
  expect(await evaluate(config, weights, options())).toEqual(scores);
  expect(liveTensors()).toBe(before);
});

it('starts as curves that change almost nothing, on a picture of several strips', async () => {
  const trainer = registry.build('model', {
    type: 'HarmonizationModel',
    network: PIXELWISE,
    start: 'curves',
  });
  const dataset = await registry.build('dataset', {
    type: 'SyntheticComposites',
    photos: testData('photos'),
    size: [300, 230],
  });
  const [{ arrays }] = await trainer.train(false).valStep([await dataset.sample(0, new Random(0))]);
  trainer.dispose();

  for (const { data } of [arrays.pred, arrays.pred_lut]) {
    expect(data.every((value, at) => Math.abs(value - arrays.img.data[at] / 255) < 0.03)).toBe(
      true,
    );
  }
});

it("starts HRNet from a classifier's matching weights", async () => {
  const network = { ...TINY, hrnet: HRNET };
  const donor = registry.build('network', network);
  const state = await storeState(donor.namedModules().get('backbone.backbone.hrnet'));
  donor.dispose();
  state.get('conv1.weight').data.fill(0.25);
  state.set('classifier.bias', { dtype: 'float32', shape: [1], data: new Float32Array(1) });
  const pretrained = join(scratchFolder(), 'imagenet.safetensors');
  await writeSafetensors(pretrained, state);

  const config = await configOf({ network, pretrained }, RESIZE, 1);
  config.optim_wrapper.optimizer.lr = 1e-9;
  const { tensors } = await readCheckpoint((await train(config, options())).weights);
  expect(toFloat32(tensors.get('backbone.backbone.hrnet.conv1.weight'))[5]).toBeCloseTo(0.25, 5);
});

it.each([
  [{ pretrained: 'hrnet.pth' }, RESIZE, 'is for HRNet, and the network has none'],
  [{ start: 'curves' }, RESIZE, 'needs a network with residual: true'],
  [{ train_cfg: { pixel_step: 2 } }, RESIZE, 'needs a network with hand_over: pixelwise'],
  [{}, undefined, 'Add RandomResizedComposite or RandomStepCrop'],
])('refuses %j with %j', async (model, transform, message) => {
  await expect(train(await configOf(model, transform), options())).rejects.toThrow(message);
});

it.each(readdirSync(CONFIGS).filter((name) => name.endsWith('.yaml')))(
  '%s is valid',
  async (name) => {
    const modules = [new URL('../../dist/training/index.js', import.meta.url).href];
    const { notices, model } = await checkConfig(join(CONFIGS, name), modules);

    expect(notices).toEqual([]);
    expect(registry.resolve('network', model.options.network).component.name).toBe('HINet');
  },
);
