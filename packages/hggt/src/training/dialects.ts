/** HGGT's option files. They are BasicSR's, with twelve model types that differ in a few settings. */
import { componentConfig } from '@limpid/core/registry';
import {
  basicSrDiscriminator,
  type Config,
  type Section,
  type TaskDialects,
} from '@limpid/engine/config';
import { dialects as srDialects } from '@limpid/sr/training';
import { z } from 'zod';

import { LocNet } from '../networks/loc-net.js';

const PASS_KEYS = [
  'resize_prob',
  'resize_range',
  'gaussian_noise_prob',
  'noise_range',
  'poisson_scale_range',
  'gray_noise_prob',
  'jpeg_range',
];
const SHARPENING_KEYS = {
  pixel: 'l1_gt_usm',
  perceptual: 'percep_gt_usm',
  adversarial: 'gan_gt_usm',
};
/** Upstream's AdaTarget models have it in their code. */
const ADATARGET_CLIPPING = { clip_grad: { max_norm: 0.1 } };

const flag = z.boolean().default(false);
const network = z.looseObject({});

interface Recipe {
  /** Where the file has its pixel loss. */
  readonly pixelKey?: string;
  /** Its further losses. */
  readonly losses?: readonly string[];
  readonly hasSecondPass?: boolean;
  readonly hasLocator?: boolean;
  readonly queueSize?: number;
  readonly sharpening?: (options: Section) => string[];
}

/** The targets that the file asks to have sharpened. */
const chosenTargets = (options: Section): string[] =>
  Object.entries(SHARPENING_KEYS).flatMap(([loss, key]) => (options.get(key, flag) ? [loss] : []));
const inputAndChosen = (options: Section): string[] => ['input', ...chosenTargets(options)];
const allIfAsked = (options: Section): string[] =>
  options.get('gt_usm', flag) ? ['input', 'pixel', 'perceptual'] : [];
const ifSwitchedOn =
  (sharpening: (options: Section) => string[]) =>
  (options: Section): string[] =>
    options.get('Use_sharpen', flag) ? sharpening(options) : [];

const adaTarget = { pixelKey: 'adatarget_opt', hasLocator: true };

const RECIPES: Record<string, Recipe> = {
  EnhancementModel: {},
  Ours_Model: { pixelKey: 'pixel_opt_o', sharpening: ifSwitchedOn(chosenTargets) },
  Ours_PosGT_Model: {},
  Ours_PosNegGT_Model: { losses: ['neg_opt'] },
  LDL_noGAN_Model: { queueSize: 180, sharpening: allIfAsked },
  LDL_Model: { queueSize: 180, losses: ['ldl_opt'], sharpening: inputAndChosen },
  LDL_PosGT_Model: { losses: ['ldl_opt'] },
  RealESRNet_Model: { queueSize: 180, hasSecondPass: true, sharpening: allIfAsked },
  RealESRGAN_Model: { queueSize: 180, hasSecondPass: true, sharpening: inputAndChosen },
  RealESRGAN_PosGT_Model: { hasSecondPass: true },
  AdaTarget_Model: { ...adaTarget, sharpening: ifSwitchedOn(inputAndChosen) },
  AdaTarget_PosGT_Model: adaTarget,
};

const DATASETS = [
  'EnhancementDataset',
  'OneStageDegradation_DF2K_Dataset',
  'TwoStageDegradation_DF2K_Dataset',
  'PosNegGTOriDataset',
  'PosNegGTPosDataset',
  'PosNegGTPosNeg_Dataset',
  'TwoStageDegradation_PosNegGTPos_Dataset',
];

export const dialects: TaskDialects = {
  basicsrModels: Object.fromEntries(
    Object.entries(RECIPES).map(([type, recipe]) => [
      type,
      (options) => translate(options, recipe),
    ]),
  ),
  basicsrDatasets: {
    ...srDialects.basicsrDatasets,
    ...Object.fromEntries(DATASETS.map((type) => [type, trainingDataset])),
  },
};

function translate(options: Section, recipe: Recipe): Config {
  // Validation runs on whole images. Any of HGGT's files has these, whether or not it tiles.
  options.skip('pre_pad', 'tile_size', 'tile_pad', 'tile_process');
  if (recipe.hasLocator) {
    options.get('k_size', z.literal(LocNet.pieceSide).optional());
    options.get('s_size', z.literal(LocNet.searchSide).optional());
    // They say how a file wraps its weights, which is seen from the file.
    options.get('load_mode_g');
    options.get('load_mode_loc');
  }

  const model = { type: 'hggt.HGGTModel', network_g: options.get('network_g', network) };
  if (!options.has('train')) {
    options.skip('network_d', 'network_loc', 'path_loc');
    return { model };
  }

  const train = options.section('train');
  const { pixelKey = 'pixel_opt', losses = [], hasSecondPass, hasLocator, sharpening } = recipe;
  const isGan = options.has('network_d');
  const wrapperOf = (key: string, more = hasLocator && ADATARGET_CLIPPING): Config => ({
    optimizer: train.get(key, componentConfig),
    ...more,
  });

  return {
    model: {
      ...model,
      ...(recipe.queueSize && { queue_size: recipe.queueSize }),
      ...pick(options, ['scale', 'gt_size', 'queue_size', ...PASS_KEYS]),
      ...(hasSecondPass && { second_pass: secondPassOf(options) }),
      ...(sharpening && { sharpen: sharpening(options) }),
      pixel_opt: train.get(pixelKey, componentConfig),
      ...pick(train, ['perceptual_opt', 'ema_decay', ...losses]),
      ...(isGan && { network_d: basicSrDiscriminator(options) }),
      ...(isGan && pick(train, ['gan_opt', 'net_d_iters', 'net_d_init_iters'])),
      ...(hasLocator && { network_loc: locatorOf(options) }),
    },
    optim_wrapper: {
      generator: wrapperOf('optim_g'),
      ...(isGan && { discriminator: wrapperOf('optim_d', false) }),
      ...(hasLocator && { locator: wrapperOf('optim_loc') }),
    },
  };
}

function secondPassOf(options: Section): Config {
  const entries = [
    ['blur_prob', options.get('second_blur_prob')] as const,
    ...PASS_KEYS.map((key) => [key, options.get(`${key}2`)] as const),
  ];
  return Object.fromEntries(entries.filter(([, value]) => value !== undefined));
}

function locatorOf(options: Section): Config {
  const path = options.section('path_loc');
  const given = options.get('network_loc', network);
  const checkpoint = path.get('pretrain_network_loc', z.string().optional());
  const prefix = path.get('param_key_loc', z.string().optional());
  const strict = path.get('strict_load_loc', z.boolean().default(true));

  const start = { type: 'Pretrained', checkpoint, strict, ...(prefix && { prefix }) };
  return checkpoint === undefined ? given : { ...given, init_cfg: start };
}

/** The model does the scaling and the final crop, by the settings at the top of the file. */
function trainingDataset(dataset: Section): Config {
  dataset.get('phase', z.literal('train', 'must be train, as this dataset gives no inputs'));
  dataset.get('scale');
  dataset.skip('gt_size');
  return {};
}

/** Those of the keys that are set. */
function pick(section: Section, keys: readonly string[]): Config {
  const entries = keys.map((key) => [key, section.get(key)] as const);
  return Object.fromEntries(entries.filter(([, value]) => value !== undefined));
}
