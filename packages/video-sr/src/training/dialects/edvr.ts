/** The video models and datasets of EDVR's own repository, as their successors in BasicSR. */
import type { Config, Section } from '@limpid/engine/config';
import { edvrLoss } from '@limpid/sr/training';
import { z } from 'zod';

const size = z.int().positive();
const flag = z.boolean().default(false);

const PADDINGS = {
  replicate: 'replicate',
  reflection: 'reflection',
  new_info: 'reflection_circle',
  circle: 'circle',
};

/** `model: video_base`, which was `VideoSR_base` at first. */
export function videoModel(options: Section): Config {
  const train = options.section('train');
  const warmUp = train.get('ft_tsa_only', z.int().nonnegative().optional());
  const model = {
    type: 'EDVRModel',
    network_g: networkOf(options.section('network_G')),
    ...(options.has('train') && { pixel_opt: edvrLoss(train) }),
    ...(warmUp && { tsa_iter: warmUp }),
  };
  return { model, ...evaluatorsOf(options) };
}

/** `mode: REDS`, which always keeps REDS4 back. */
export function redsDataset(dataset: Section): Config {
  return {
    type: 'REDSDataset',
    ...trainingKeys(dataset),
    val_partition: 'REDS4',
    border_mode: dataset.get('border_mode', flag),
  };
}

/** `mode: Vimeo90K`. */
export function vimeoDataset(dataset: Section): Config {
  dataset.get('border_mode', z.literal(false, 'must be false for Vimeo90K').optional());
  return { type: 'Vimeo90KDataset', ...trainingKeys(dataset) };
}

/** `mode: video_test`. */
export function testDataset(dataset: Section): Config {
  // A file for deblurring states a scale of 4 too, so the clips' own is taken.
  dataset.get('scale');
  return {
    type: 'VideoTestDataset',
    ...sharedKeys(dataset),
    cache_data: dataset.get('cache_data', flag),
    padding: dataset.choose('padding', PADDINGS),
  };
}

function networkOf(network: Section): Config {
  network.get('which_model_G', z.literal('EDVR'));
  const centre = network.get('center', z.int().nonnegative().optional());
  return {
    type: 'EDVR',
    num_feat: network.get('nf', size),
    num_frame: network.get('nframes', size),
    deformable_groups: network.get('groups', size),
    num_extract_block: network.get('front_RBs', size),
    num_reconstruct_block: network.get('back_RBs', size),
    ...(centre !== undefined && { center_frame_idx: centre }),
    with_predeblur: network.get('predeblur', flag),
    hr_in: network.get('HR_in', flag),
    with_tsa: network.get('w_TSA', flag),
  };
}

function sharedKeys(dataset: Section): Config {
  const phase = dataset.get('phase');
  return {
    name: dataset.get('name', z.coerce.string().default(String(phase))),
    phase,
    dataroot_gt: dataset.get('dataroot_GT', z.string()),
    dataroot_lq: dataset.get('dataroot_LQ', z.string()),
    num_frame: dataset.get('N_frames', size),
  };
}

function trainingKeys(dataset: Section): Config {
  const shared = sharedKeys(dataset);
  const [gtSize, scale] = ['GT_size', 'scale'].map((key) => dataset.get(key, size));
  const lqSize = dataset.get('LQ_size', size.optional());
  if (lqSize !== undefined && lqSize !== gtSize && lqSize !== Math.floor(gtSize / scale)) {
    throw dataset.error(
      'LQ_size',
      `must be ${Math.floor(gtSize / scale)}, which is GT_size over the scale, or ${gtSize} for inputs of the same size.`,
    );
  }
  dataset.get('color', z.literal('RGB').optional());

  // As upstream, a database's own keys come before `cache_keys`.
  const isDatabase = /\.lmdb[\\/]?$/i.test(String(shared.dataroot_gt));
  dataset.skip('cache_keys');
  const keys = isDatabase ? undefined : dataset.get('cache_keys', z.string().optional());

  return {
    ...shared,
    ...(keys && { meta_info_file: keys }),
    // Equal sizes are how these files ask for deblurring, whatever their scale.
    scale: lqSize === gtSize ? 1 : scale,
    gt_size: gtSize,
    interval_list: dataset.get('interval_list', z.array(size).default([1])),
    random_reverse: dataset.get('random_reverse', flag),
    use_hflip: dataset.get('use_flip', flag),
    use_rot: dataset.get('use_rot', flag),
  };
}

/** Unlike images, videos are scored with their borders. */
function evaluatorsOf(options: Section): Config {
  const phases = options
    .section('datasets')
    .keys()
    .map((key) => key.split('_')[0]);
  const validates =
    phases.includes('train') && phases.includes('val') && options.section('train').has('val_freq');
  const border = { crop_border: options.get('crop_border', z.int().nonnegative().default(0)) };

  const scores = ['psnr', 'ssim'].flatMap((name) => [
    { type: `calculate_${name}`, name, ...border },
    { type: `calculate_${name}`, name: `${name}_y`, ...border, test_y_channel: true },
  ]);
  return {
    ...(validates && { val_evaluator: scores.slice(0, 1) }),
    ...(phases.some((phase) => phase !== 'train') && { test_evaluator: scores }),
  };
}
