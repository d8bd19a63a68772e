import { componentConfig } from '@limpid/core/registry';
import { basicSrDiscriminator, type Config, type Section } from '@limpid/engine/config';
import { z } from 'zod';

const TRAINING_KEYS = ['pixel_opt', 'perceptual_opt', 'ema_decay'];
const ADVERSARIAL_KEYS = ['gan_opt', 'net_d_iters', 'net_d_init_iters'];

/** Real-ESRGAN's settings are at the top of its files. Those of its second pass end in 2. */
const DEGRADATION_KEYS = [
  'resize_prob',
  'resize_range',
  'gaussian_noise_prob',
  'noise_range',
  'poisson_scale_range',
  'gray_noise_prob',
  'jpeg_range',
].flatMap((key) => [key, `${key}2`]);
const PAIR_KEYS = [
  ...DEGRADATION_KEYS,
  'second_blur_prob',
  'scale',
  'gt_size',
  'queue_size',
  'high_order_degradation',
];

const network = z.looseObject({});

/** `SRModel` and `SwinIRModel`, whose options BasicSR spreads over the file. */
export function srModel(options: Section): Config {
  return { model: modelOf(options) };
}

/** `SRGANModel` and `ESRGANModel`. */
export function ganModel(options: Section): Config {
  return withAdversary(options, modelOf(options));
}

export function realEsrnetModel(options: Section): Config {
  return { model: { ...modelOf(options), ...pick(options, [...PAIR_KEYS, 'gt_usm']) } };
}

export function realEsrganModel(options: Section): Config {
  const keys = [...PAIR_KEYS, 'l1_gt_usm', 'percep_gt_usm', 'gan_gt_usm'];
  return withAdversary(options, { ...modelOf(options), ...pick(options, keys) });
}

/** Older option files spell `use_hflip` as `use_flip`. */
export function pairedImageDataset(dataset: Section): Config {
  const flips = dataset.get('use_flip', z.boolean().optional());
  return flips === undefined ? {} : { use_hflip: flips };
}

/** The model does the scaling and the final crop, by the settings at the top of the file. */
export function realEsrganDataset(dataset: Section): Config {
  dataset.get('phase', z.literal('train', 'must be train, as this dataset gives no inputs'));
  dataset.get('scale');
  dataset.skip('gt_size');
  return {};
}

function modelOf(options: Section): Config {
  const train = options.section('train');
  if (train.has('ldl_opt')) {
    throw train.error('ldl_opt', "belongs to HGGT's LDL_Model. Use that model_type, or remove it.");
  }

  return {
    type: options.get('model_type'),
    network_g: options.get('network_g', network),
    ...pick(train, TRAINING_KEYS),
  };
}

function withAdversary(options: Section, model: Config): Config {
  // A file that only tests a GAN describes only its generator.
  if (!options.has('train')) {
    options.skip('network_d');
    return { model: { type: 'SRModel', network_g: model.network_g } };
  }

  const train = options.section('train');
  const wrapperOf = (key: string): Config => ({ optimizer: train.get(key, componentConfig) });
  const optimizers = { generator: wrapperOf('optim_g'), discriminator: wrapperOf('optim_d') };
  return {
    model: { ...model, network_d: basicSrDiscriminator(options), ...pick(train, ADVERSARIAL_KEYS) },
    optim_wrapper: optimizers,
  };
}

/** Those of the keys that are set. */
function pick(section: Section, keys: readonly string[]): Config {
  const entries = keys.map((key) => [key, section.get(key)] as const);
  return Object.fromEntries(entries.filter(([, value]) => value !== undefined));
}
