import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';

import { Conv2d, Module } from '@limpid/core/nn';
import { Registry } from '@limpid/core/registry';
import { loadConfig } from '@limpid/engine/config';
import { evaluate, train } from '@limpid/engine/runner';
import { useBackend } from '@limpid/ops';
import { createUpscaler } from '@limpid/sr';
import { beforeAll, describe, expect, test } from 'vitest';

import { checkConfig } from '#test-support/check-config';
import { ROOT } from '#test-support/paths';
import { scratchFolder } from '#test-support/scratch-folder';
import { writeFiles } from '#test-support/write-files';

import { components, degrade, zoo } from '../../dist/training/index.js';
import { TRAIN } from '../sets.js';

const modules = [new URL('../../dist/training/index.js', import.meta.url).href];
const CONFIGS = join(ROOT, 'configs', 'hggt');
const registry = new Registry(components);

class StandIn extends Module {
  generator = new Conv2d(1, 1, 1);
  discriminator = new Conv2d(1, 1, 1);
  locator = new Conv2d(1, 1, 1);
}

beforeAll(() => useBackend());

test.each(readdirSync(CONFIGS))('%s is a valid recipe', async (name) => {
  const { settings, notices, model } = await checkConfig(
    join(CONFIGS, name),
    modules,
    new StandIn(),
  );
  const where = { defaultScope: 'limpid' };
  registry.resolve('network', model.options.networkG, where);
  registry.resolve('dataset', settings.trainDataloader.dataset, where);

  expect(notices).toEqual([]);
  expect([undefined, ...zoo.map((entry) => entry.name)]).toContain(settings.loadFrom ?? undefined);
});

describe("the original's option files", () => {
  const IMAGES = join(TRAIN, 'images', '0-6');
  const ADAM = { type: 'Adam', lr: 0.001, weight_decay: 0, betas: [0.9, 0.99] };
  const L1 = { type: 'L1Loss', loss_weight: 1, reduction: 'mean' };
  const TILING = { pre_pad: 0, tile_size: 480, tile_pad: 24, tile_process: false };
  const NETWORK = { type: 'RRDBPSNet', scale: 4, num_feat: 4, num_block: 1, num_grow_ch: 2 };

  const optionFile = (options) => writeFiles({ 'options.yml': JSON.stringify(options) });
  const training = (type, { train: more, dataset, val, ...top } = {}) =>
    optionFile({
      ...{ name: 'tiny', model_type: type, scale: 4, num_gpu: 'auto', manual_seed: 0, ...TILING },
      ...{ noise_range: [1, 12], gt_size: 32, queue_size: 4 },
      datasets: {
        train: {
          type: 'PosNegGTPosNeg_Dataset',
          dataroot_all_gt: IMAGES,
          dataroot_all_json: join(TRAIN, 'labels', '0-6'),
          ...{ blur_kernel_size_min: 1, blur_kernel_size_max: 4, gt_size: 32, use_hflip: true },
          ...{ batch_size_per_gpu: 2, num_worker_per_gpu: 0, ...dataset },
        },
        val,
      },
      network_g: NETWORK,
      network_d: { type: 'UNetDiscriminatorSN', num_in_ch: 3, num_feat: 2 },
      train: {
        ...{ ema_decay: 0.999, optim_g: ADAM, optim_d: ADAM, total_iter: 4, pixel_opt: L1 },
        scheduler: { type: 'MultiStepLR', milestones: [3], gamma: 0.5 },
        gan_opt: { type: 'GANLoss', gan_type: 'vanilla', loss_weight: 0.1 },
        ...more,
      },
      val: val && { val_freq: 4 },
      logger: { print_freq: 1, save_checkpoint_freq: 2 },
      ...top,
    });
  const run = (file, options = {}) =>
    train(file, { modules, workDir: scratchFolder(), onNotice: () => {}, ...options });

  const USM = { l1_gt_usm: true, percep_gt_usm: true, gan_gt_usm: false };
  const ALL = ['input', 'pixel', 'perceptual'];

  test.each([
    [
      'Ours_Model',
      { train: { pixel_opt_o: L1, pixel_opt: null }, gt_usm: true },
      { sharpen: [], pixel_opt: L1 },
    ],
    ['LDL_Model', { ...USM, train: { ldl_opt: L1 } }, { sharpen: ALL, ldl_opt: L1 }],
    ['LDL_noGAN_Model', { gt_usm: true, network_d: null }, { sharpen: ALL }],
    [
      'RealESRGAN_PosGT_Model',
      { noise_range2: [0, 4], second_blur_prob: 0.5 },
      { second_pass: { noise_range: [0, 4], blur_prob: 0.5 } },
    ],
    [
      'AdaTarget_Model',
      {
        ...{ ...USM, Use_sharpen: true, k_size: 7, s_size: 9, network_loc: { type: 'LocNet' } },
        path_loc: { pretrain_network_loc: 'loc.pth', param_key_loc: 'params' },
        train: { optim_loc: ADAM, adatarget_opt: { type: 'AdaTargetLoss' }, pixel_opt: null },
      },
      {
        sharpen: ALL,
        pixel_opt: { type: 'AdaTargetLoss' },
        network_loc: { init_cfg: { checkpoint: 'loc.pth', prefix: 'params' } },
      },
    ],
  ])('%s is translated', async (type, given, model) => {
    const { config } = await loadConfig(training(type, given), { modules });
    expect(config.model).toMatchObject({ type: 'hggt.HGGTModel', noise_range: [1, 12], ...model });
  });

  test('one trains on negatives, resumes exactly, and is tested by another', async () => {
    const file = training('Ours_PosNegGT_Model', {
      train: { neg_opt: { ...L1, loss_weight: 300 } },
    });
    const whole = await run(file);

    const workDir = scratchFolder();
    await run(file, { workDir, overrides: ['train_cfg.max_iters=2'] });
    const resumed = await run(file, { workDir, resume: true });
    expect(readFileSync(resumed.weights).equals(readFileSync(whole.weights))).toBe(true);

    const inputs = scratchFolder();
    await degrade(TRAIN, inputs);
    const testing = optionFile({
      ...{
        name: 'tiny',
        model_type: 'Ours_PosNegGT_Model',
        scale: 4,
        ...TILING,
        network_g: NETWORK,
      },
      datasets: {
        test_1: {
          type: 'PairedImageDataset',
          dataroot_gt: join(IMAGES, 'original'),
          dataroot_lq: inputs,
        },
      },
      val: { metrics: { psnr: { type: 'calculate_psnr', crop_border: 4 } } },
    });
    const result = await evaluate(testing, whole.weights, {
      modules,
      workDir: scratchFolder(),
      onNotice: () => {},
    });
    expect(Object.values(result)).toEqual([expect.toSatisfy((psnr) => psnr > 0 && psnr < 40)]);
  });

  test.each([
    { type: 'RCANNOUP', num_feat: 4, num_group: 1, num_block: 1, squeeze_factor: 2 },
    { type: 'ELAN', c_elan: 6, m_elan: 2 },
  ])('one trains a $type enhancer whose weights run', async (network) => {
    const originals = join(IMAGES, 'original');
    const { weights } = await run(
      training('EnhancementModel', {
        scale: 1,
        network_g: network,
        network_d: { type: 'RealESRGANUNetDiscriminatorSN', num_in_ch: 3, num_feat: 2 },
        dataset: {
          type: 'EnhancementDataset',
          dataroot_gt: originals,
          dataroot_all_gt: null,
          dataroot_all_json: null,
        },
        val: { type: 'SingleImageDataset', dataroot_lq: originals },
        train: { ema_decay: 0 },
      }),
    );
    const upscaler = await createUpscaler({ model: weights });
    expect(await upscaler.run(join(originals, 'discs1-0-0.png'))).toMatchObject({
      width: 48,
      height: 48,
    });
    upscaler.dispose();
  });
});
