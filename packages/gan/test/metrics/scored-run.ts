import { scratchFolder } from '#test-support/scratch-folder';
import { train } from '@limpid/engine';

import { components } from '../../src/training/index.js';

const sizes = { max_channels: 4 };
const adam = { optimizer: { type: 'Adam', lr: 1e-3 } };

const STYLEGAN2 = {
  type: 'mmagic.StyleGAN2Generator',
  out_size: 32,
  style_channels: 4,
  num_mlps: 1,
  ...sizes,
};

/** Trains a tiny GAN, with validation after each step. */
export function scoredRun(metrics, { generator = STYLEGAN2 as object, length = 5, ...rest } = {}) {
  const dataset = { type: 'ShapesDataset', size: 32, length };
  const config = {
    default_scope: 'limpid',
    work_dir: scratchFolder(),
    model: {
      type: 'BaseGAN',
      generator,
      discriminator: { type: 'mmagic.StyleGAN2Discriminator', in_size: 32, ...sizes },
      loss_config: { gan_loss: { type: 'mmagic.GANLossComps', gan_type: 'hinge' } },
    },
    train_dataloader: { batch_size: 2, sampler: { type: 'InfiniteSampler' }, dataset },
    val_dataloader: { batch_size: 3, dataset },
    val_evaluator: { type: 'GenEvaluator', metrics },
    train_cfg: { type: 'IterBasedTrainLoop', max_iters: 1, val_interval: 1 },
    optim_wrapper: { generator: adam, discriminator: adam },
    ...rest,
  };
  return train(config, { components });
}
