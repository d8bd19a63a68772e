/** VideoINR's option files, which have the form of EDVR's. */
import type { Config, Section } from '@limpid/engine/config';
import { edvrLoss } from '@limpid/sr/training';
import { z } from 'zod';

const size = z.int().positive();
const flag = z.boolean().default(false);

export function isVideoInr(options: Section): boolean {
  return options.section('network_G').peek('which_model_G') === 'LIIF';
}

/** `which_model_G: LIIF`. */
export function model(options: Section): Config {
  const network = options.section('network_G');
  network.get('which_model_G');
  network.skip('nframes', 'mid_RBs', 'HR_in');
  const sizes = ['nf', 'groups', 'front_RBs', 'back_RBs'].map((key) => [key, network.get(key)]);

  return {
    model: {
      type: 'videoinr.VideoINRModel',
      network_g: { type: 'videoinr.LunaTokis', ...(Object.fromEntries(sizes) as Config) },
      // Unlike EDVR, it sums every kind of loss.
      ...(options.has('train') && {
        pixel_opt: { ...edvrLoss(options.section('train')), reduction: 'sum' },
      }),
    },
  };
}

/** `mode: Adobe`, the first stage. */
export function fixedScaleDataset(dataset: Section): Config {
  const scale = dataset.get('scale', size);
  const gtSize = dataset.get('GT_size', size);
  const lqSize = Math.floor(gtSize / scale);
  if (dataset.get('LQ_size', size.default(lqSize)) !== lqSize) {
    throw dataset.error('LQ_size', `must be ${lqSize}, which is GT_size over the scale.`);
  }
  return { ...sharedKeys(dataset), scale, lq_size: lqSize, num_targets: 1 };
}

/** `mode: Adobe_a`, the second stage, whose range of scales and targets are fixed in its code. */
export function anyScaleDataset(dataset: Section): Config {
  dataset.get('scale');
  dataset.skip('GT_size');
  const lqSize = dataset.get('LQ_size', size);
  return { ...sharedKeys(dataset), scale: [2, 4], lq_size: lqSize, num_targets: 3 };
}

function sharedKeys(dataset: Section): Config {
  dataset.get('phase', z.literal('train', 'must be train, the only one that VideoINR has'));
  dataset.get('color', z.literal('RGB').optional());
  // The authors' datasets read these, and then make nothing of them.
  dataset.skip('interval_list', 'random_reverse', 'border_mode', 'cache_keys', 'N_frames');

  const name = dataset.get('name', z.coerce.string().optional());
  const inputs = dataset.get('dataroot_LQ', z.string().optional());
  return {
    type: 'videoinr.Adobe240Dataset',
    ...(name && { name }),
    dataroot_gt: dataset.get('dataroot_GT', z.string()),
    ...(inputs && { dataroot_lq: inputs }),
    use_hflip: dataset.get('use_flip', flag),
    use_rot: dataset.get('use_rot', flag),
  };
}
