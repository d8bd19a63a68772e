// The StyleGAN and PGGAN recipes in configs/gan, shrunk to toys of 8 pixels.
import { readFileSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';

import { train } from '@limpid/engine/runner';
import { readCheckpoint } from '@limpid/fileio/checkpoint';
import { Image } from '@limpid/fileio/image';

import { paint } from '#test-support/images';
import { ROOT } from '#test-support/paths';
import { scratchFolder } from '#test-support/scratch-folder';

export const modules = [new URL('../../dist/training/index.js', import.meta.url).href];

/** Red above blue. Each number has its own amount of green. */
export const flag = (side, number) =>
  paint(
    side,
    side,
    3,
    (_, y, c) => (y < side / 2 ? [220, 20 * number, 30] : [30, 20 * number, 220])[c],
  );

export async function flags(side, count = 6) {
  const folder = scratchFolder();
  for (let number = 0; number < count; number++) {
    await new Image(flag(side, number)).save(join(folder, `${number}.png`));
  }
  return folder;
}

const pipeline = [{ type: 'LoadImageFromFile', key: 'gt', use_cache: true }];
const adam = { optimizer: { lr: 0.02 } };
const replaced = (mapping) => ({ _delete_: true, ...mapping });
const style = { out_size: 8, style_channels: 8, num_mlps: 1, max_channels: 8 };

/** 4 pixels for 3 batches of 8, and then 8 pixels in batches of 4, of which 4 fade in. */
const growing = async (name, networks) => ({
  _base_: name,
  model: {
    ...networks,
    nkimgs_per_scale: replaced({ 4: 0.024, 8: 1 }),
    transition_kimgs: 0.016,
    ema_config: { momentum: 0.2 },
  },
  train_dataloader: {
    batch_size: 4,
    num_workers: 0,
    dataset: {
      data_roots: replaced({ 4: await flags(4), 8: await flags(8, 5) }),
      gpu_samples_per_scale: replaced({ 4: 8 }),
      pipeline,
    },
  },
  optim_wrapper: {
    generator: adam,
    discriminator: adam,
    lr_schedule: replaced({ generator: { 8: 0.03 } }),
  },
  custom_hooks: [{ type: 'PGGANFetchDataHook' }],
});

export const TOYS = {
  StyleGAN2: async () => ({
    _base_: 'stylegan2-256.yaml',
    model: {
      generator: style,
      discriminator: {
        type: 'ADAStyleGAN2Discriminator',
        in_size: 8,
        max_channels: 8,
        data_aug: {
          type: 'ADAAug',
          aug_pipeline: { xint: 1, contrast: 1 },
          augment_initial_p: 0.2,
          ada_kimg: 1,
          update_interval: 3,
        },
      },
      ema_config: { momentum: 0.2 },
      loss_config: { r1_loss_weight: 1, r1_interval: 4, g_reg_weight: 1 },
    },
    train_dataloader: {
      batch_size: 4,
      num_workers: 0,
      dataset: { data_root: await flags(8), pipeline },
    },
    optim_wrapper: { generator: adam, discriminator: adam },
    custom_hooks: [],
  }),
  StyleGAN1: () =>
    growing('stylegan1-256.yaml', {
      generator: style,
      discriminator: { in_size: 8, max_channels: 8 },
    }),
  PGGAN: () =>
    growing('pggan-128.yaml', {
      noise_size: 8,
      generator: { out_scale: 8, max_channels: 8 },
      discriminator: { in_scale: 8, max_channels: 8 },
    }),
};

/** Trains a toy with some changes, logging and saving every iteration unless told otherwise. */
export async function run(toy, iterations, changes = {}, options = {}) {
  const folder = scratchFolder();
  const files = {
    'toy.json': {
      ...toy,
      _base_: join(ROOT, 'configs', 'gan', toy._base_),
      train_cfg: { max_iters: iterations },
      default_hooks: { logger: { interval: 1 }, checkpoint: { interval: 2 } },
      log_processor: { window_size: 1 },
    },
    'changed.json': { _base_: 'toy.json', ...changes },
  };
  Object.entries(files).forEach(([name, config]) =>
    writeFileSync(join(folder, name), JSON.stringify(config)),
  );
  return runFile(join(folder, 'changed.json'), options);
}

export async function runFile(path, options = {}) {
  const notices = [];
  const settings = {
    modules,
    workDir: scratchFolder(),
    threads: 1,
    onNotice: (line) => notices.push(line),
    ...options,
  };
  const { workDir, weights, iterations } = await train(path, settings);
  const checkpoint = (iter) => join(workDir, `iter_${iter}.safetensors`);
  const tensorsAt = async (iter = iterations) => (await readCheckpoint(checkpoint(iter))).tensors;

  return {
    workDir,
    weights,
    notices,
    tensorsAt,
    /** One value for each line of the log, which is undefined where it has none. */
    logged(name) {
      const lines = readFileSync(join(workDir, 'log.jsonl'), 'utf8').trimEnd().split('\n');
      return lines
        .map((line) => JSON.parse(line).values)
        .filter(Boolean)
        .map((values) => values[name]);
    },
    /** Throws away the checkpoints after an iteration, and trains on from it. */
    async resumeFrom(iter, more = {}) {
      for (let later = iter + 1; later <= iterations; later++) {
        rmSync(checkpoint(later), { force: true });
      }
      await train(path, { ...settings, resume: true, ...more });
      return tensorsAt();
    },
  };
}
