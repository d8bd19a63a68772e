import { componentConfig } from '@limpid/core/registry';
import { basicSrDiscriminator, type Config, type Section } from '@limpid/engine/config';
import { z } from 'zod';

const TRAINING_KEYS = [
  'gan_opt',
  'r1_reg_weight',
  'path_reg_weight',
  'path_batch_shrink',
  'mixing_prob',
  'net_d_iters',
];
const SECOND_BETA = 0.99;

const count = z.int().positive();
const network = z.looseObject({});

/** `StyleGAN2Model`, whose options BasicSR spreads over the file. */
export function styleGan2Model(options: Section): Config {
  const generator = { type: 'StyleGAN2Model', network_g: options.get('network_g', network) };
  if (!options.has('train')) {
    options.skip('network_d');
    return { model: generator };
  }

  const train = options.section('train');
  const everyG = train.get('net_g_reg_every', count);
  const everyD = train.get('net_d_reg_every', count);
  train.get('net_d_init_iters', z.literal(0, 'must be 0: both networks start at once').optional());
  const settings = TRAINING_KEYS.map((key) => [key, train.get(key)] as const);

  return {
    model: {
      ...generator,
      network_d: basicSrDiscriminator(options),
      net_g_reg_every: everyG,
      net_d_reg_every: everyD,
      ...Object.fromEntries(settings.filter(([, value]) => value !== undefined)),
    },
    optim_wrapper: {
      generator: lazyOptimizer(train, 'optim_g', everyG),
      discriminator: lazyOptimizer(train, 'optim_d', everyD),
    },
    custom_hooks: sampleSheets(options.section('val')),
  };
}

/** BasicSR adapts the betas to the regulariser's interval, but its rate stays as it is written. */
function lazyOptimizer(train: Section, key: string, interval: number): Config {
  const betas = [0, SECOND_BETA ** (interval / (interval + 1))];
  return { optimizer: { betas, ...train.get(key, componentConfig) } };
}

/** This model's validation is a sheet of samples, with no dataset. */
function sampleSheets(val: Section): Config[] {
  const interval = val.get('val_freq', count.optional());
  const samples = val.get('num_val_samples', count.default(16));
  if (interval === undefined || !val.get('save_img', z.boolean().default(true))) {
    return [];
  }
  const sheet = { type: 'GAN', name: 'samples', n_samples: samples };
  return [{ type: 'mmagic.VisualizationHook', interval, vis_kwargs_list: sheet }];
}
