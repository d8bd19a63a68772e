/** The training options of blur-kernel-space-exploring, which are EDVR's with another model. */
import { compact, type Config, type Section, type TaskDialects } from '@limpid/engine/config';
import { z } from 'zod';

const count = z.int().positive();
const flag = z.boolean().default(false);

/** The clips that papers test on. */
const REDS4 = ['000', '011', '015', '020'];

/** Unlike EDVR, this project sums all three over the batch. */
const LOSSES: Readonly<Record<string, Config>> = {
  l1: { type: 'mmagic.L1Loss' },
  l2: { type: 'mmagic.MSELoss' },
  cb: { type: 'mmagic.CharbonnierLoss', eps: 1e-6 },
};

export const dialects: TaskDialects = {
  edvrModels: { image_base: kernelSpaceModel },
  edvrDatasets: {
    GOPRO: (dataset) => pairsOf(dataset, rootsOf(dataset)),
    REDS: (dataset) => pairsOf(dataset, { ...rootsOf(dataset), exclude_clips: REDS4 }),
    mix: mixedPairs,
  },
};

function kernelSpaceModel(options: Section): Config {
  const [wizard, train, path] = ['KernelWizard', 'train', 'path'].map((key) =>
    options.section(key),
  );
  options.get(
    'scale',
    z.int().refine((scale) => scale === 1, 'must be 1: blur keeps the size'),
  );
  wizard.skip('N_frames', 'img_size');
  const adapter = wizard.section('Adapter');
  adapter.skip('use_dropout');
  train.skip('kernel_weight', 'gradient_loss_weight');

  const checkpoint = path.get('pretrain_model_G', z.string().optional());
  const strict = path.get('strict_load', z.boolean().default(true));
  const usesVae = wizard.peek('use_vae') === true;
  const klWeight = train.get('kl_weight', usesVae ? z.number() : z.number().default(0));
  if (!usesVae && klWeight !== 0) {
    throw train.error('kl_weight', 'needs KernelWizard.use_vae. Set that, or make the weight 0.');
  }

  const model = compact({
    type: 'limpid.KernelSpaceModel',
    network: compact({
      type: 'limpid.KernelWizard',
      ...wizard.rest(),
      Adapter: adapter.rest(),
      init_cfg: checkpoint && { type: 'Pretrained', checkpoint, strict },
    }),
    pixel_loss: options.has('train') ? lossOf(train) : undefined,
    kl_weight: klWeight,
  });
  // The VAE starts from those weights of a plain model that fit, which `load_from` cannot ask for.
  return { model, load_from: path.get('resume_state', z.string().optional()) };
}

function lossOf(train: Section): Config {
  return {
    ...train.choose('pixel_criterion', LOSSES),
    reduction: 'sum',
    loss_weight: train.get('pixel_weight', z.number().default(1)),
  };
}

function rootsOf(dataset: Section): Config {
  return {
    sharp: dataset.get('dataroot_HQ', z.string()),
    blurry: dataset.get('dataroot_LQ', z.string()),
  };
}

function pairsOf(dataset: Section, files: Config): Config {
  const phase = dataset.get('phase');
  dataset.get('scale');
  dataset.get('color', z.literal('RGB').optional());
  dataset.skip('interval_list', 'N_frames', 'cache_keys');

  const named = {
    type: 'limpid.BlurPairs',
    name: dataset.get('name', z.coerce.string().default(String(phase))),
    ...files,
  };
  if (phase !== 'train') {
    return named;
  }
  const size = dataset.get('HQ_size', count);
  dataset.get('LQ_size', z.literal(size, 'must equal HQ_size').optional());
  return {
    ...named,
    size,
    use_flip: dataset.get('use_flip', flag),
    use_rot: dataset.get('use_rot', flag),
  };
}

function mixedPairs(dataset: Section): Config {
  const sharp = dataset.get('dataroots_HQ', z.array(z.string()).min(1));
  const asMany = `needs an entry for each of the ${sharp.length} in dataroots_HQ`;
  const blurry = dataset.get('dataroots_LQ', z.array(z.string()).length(sharp.length, asMany));
  const times = dataset.get('dataset_weights', z.array(count).length(sharp.length, asMany));

  return {
    type: 'mmengine.ConcatDataset',
    datasets: sharp.map((root, index) => ({
      type: 'mmengine.RepeatDataset',
      times: times[index],
      dataset: pairsOf(dataset, { sharp: root, blurry: blurry[index] }),
    })),
  };
}
