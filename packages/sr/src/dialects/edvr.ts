import type { Config, Section } from '@limpid/engine/config';
import { z } from 'zod';

const size = z.int().positive();
const flag = z.boolean().default(false);

const LOSSES: Readonly<Record<string, Config>> = {
  l1: { type: 'L1Loss' },
  l2: { type: 'MSELoss' },
  // EDVR sums this one over the batch, where it averages the other two.
  cb: { type: 'CharbonnierLoss', reduction: 'sum', eps: 1e-6 },
};

/** The networks, each with the name of the option that sets its scale. */
const SCALE_OPTIONS: Readonly<Record<string, string>> = { MSRResNet: 'upscale', RRDBNet: 'scale' };

/** `model: sr`. */
export function srModel(options: Section): Config {
  const train = options.section('train');
  const model: Config = {
    type: 'SRModel',
    network_g: networkOf(options.section('network_G'), options.get('scale', size)),
  };

  if (options.has('train')) {
    model.pixel_opt = edvrLoss(train);
  }
  return { model };
}

/** The loss that the `train` section of one of EDVR's option files asks for. */
export function edvrLoss(train: Section): Config {
  const weight = train.get('pixel_weight', z.number().default(1));
  return { ...train.choose('pixel_criterion', LOSSES), loss_weight: weight };
}

/** `mode: LQGT`. */
export function pairedDataset(dataset: Section): Config {
  const phase = dataset.get('phase');
  dataset.get('color', z.literal('RGB').optional());

  return {
    type: 'PairedImageDataset',
    name: dataset.get('name', z.coerce.string().default(String(phase))),
    phase,
    scale: dataset.get('scale'),
    dataroot_gt: dataset.get('dataroot_GT', z.string()),
    dataroot_lq: dataset.get('dataroot_LQ', z.string()),
    ...(phase === 'train' && {
      gt_size: dataset.get('GT_size', size),
      use_hflip: dataset.get('use_flip', flag),
      use_rot: dataset.get('use_rot', flag),
    }),
  };
}

function networkOf(network: Section, scale: number): Config {
  const scaleOption = network.choose('which_model_G', SCALE_OPTIONS);
  // EDVR takes the file's scale, whatever the network states.
  network.get('upscale', z.literal(scale).optional());

  return {
    type: network.get('which_model_G'),
    num_in_ch: network.get('in_nc', size),
    num_out_ch: network.get('out_nc', size),
    num_feat: network.get('nf', size),
    num_block: network.get('nb', size),
    [scaleOption]: scale,
  };
}
