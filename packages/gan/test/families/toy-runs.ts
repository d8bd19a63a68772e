// The recipes in configs/gan, shrunk to toys that learn in a second or two.
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';

import { train } from '@limpid/engine/runner';
import { Image } from '@limpid/fileio/image';

import { paint } from '#test-support/images';
import { ROOT, testData } from '#test-support/paths';
import { scratchFolder } from '#test-support/scratch-folder';

import { components } from '../../src/training/index.js';

export const RED = [220, 40, 40];
export const BLUE = [40, 40, 220];
export const BLACK = [20, 20, 20];
export const WHITE = [235, 235, 235];

/** The colour at a point of a picture with one square, whose place its number picks. */
export function squareAt(side, number, colour, ground) {
  const [left, top] = [number * 3, number * 5].map((step) => step % (side / 2));
  return (x, y, channel) =>
    (x >= left && x < left + side / 2 && y >= top && y < top + side / 2 ? colour : ground)[channel];
}

export function square(side, number, colour, ground) {
  return new Image(paint(side, side, 3, squareAt(side, number, colour, ground)));
}

/** Saves six pictures in each folder, and gives their root. */
async function saveFolders(makers) {
  const root = scratchFolder();
  for (const [folder, make] of Object.entries(makers)) {
    for (let number = 0; number < 6; number++) {
      await make(number).save(join(root, folder, `${number}.png`));
    }
  }
  return root;
}

const adam = (lr) => ({ optimizer: { lr } });
const load = { type: 'LoadImageFromFile', key: 'gt' };

export const TOYS = {
  /** Blue pictures with a red square. */
  wganGp: async () => ({
    _base_: 'wgan-gp-128.yaml',
    model: {
      generator: { noise_size: 4, out_scale: 8, max_channels: 8 },
      discriminator: { in_scale: 8, max_channels: 8 },
      discriminator_steps: 2,
    },
    train_dataloader: {
      batch_size: 4,
      dataset: {
        data_root: await saveFolders({ all: (number) => square(8, number, RED, BLUE) }),
        pipeline: [{ ...load, use_cache: true }],
      },
    },
    optim_wrapper: { generator: adam(0.01), discriminator: adam(0.01) },
  }),

  /** Class 0 is blue, and class 1 red. */
  bigGan: async () => ({
    _base_: 'biggan-cifar10-32.yaml',
    model: {
      num_classes: 2,
      generator: {
        output_scale: 8,
        noise_size: 4,
        arch_cfg: { in_channels: [8], out_channels: [8], upsample: [true], attention: [false] },
      },
      discriminator: {
        input_scale: 8,
        arch_cfg: { in_channels: [3], out_channels: [8], downsample: [true], attention: [false] },
      },
      discriminator_steps: 1,
      ema_config: { momentum: 0.3, start_iter: 2 },
    },
    train_dataloader: {
      batch_size: 6,
      dataset: {
        _delete_: true,
        type: 'BasicConditionalDataset',
        data_root: await saveFolders({
          blue: (number) => square(8, number, BLACK, BLUE),
          red: (number) => square(8, number, BLACK, RED),
        }),
        pipeline: [{ ...load, use_cache: true }],
      },
    },
    optim_wrapper: { generator: adam(0.01), discriminator: adam(0.003) },
  }),

  sinGan: (turns = 2) => ({
    _base_: 'singan.yaml',
    model: {
      num_scales: 2,
      generator: { num_layers: 3, base_channels: 8, min_feat_channels: 8 },
      discriminator: { num_layers: 3, base_channels: 8, min_feat_channels: 8 },
      generator_steps: 2,
      discriminator_steps: 2,
      iters_per_scale: turns,
      lr_scheduler_args: { milestones: [turns - 1], gamma: 0.5 },
    },
    train_dataloader: {
      dataset: {
        data_root: testData('photos', 'coffee.png'),
        min_size: 8,
        max_size: 24,
        num_scales: 2,
      },
    },
    optim_wrapper: { generator: adam(0.005), discriminator: adam(0.005) },
  }),

  /** A white square on black is the drawing of a red one on blue. */
  async pix2pix() {
    const pair = (number) => {
      const halves = [squareAt(32, number, RED, BLUE), squareAt(32, number, WHITE, BLACK)];
      return new Image(paint(64, 32, 3, (x, y, channel) => halves[x >> 5](x % 32, y, channel)));
    };
    const data_root = await saveFolders({ train: pair, test: (number) => pair(number + 6) });
    const pipeline = [
      { type: 'LoadPairedImageFromFile', key: 'pair', domain_a: 'photo', domain_b: 'drawing' },
    ];
    return {
      _base_: 'pix2pix-256.yaml',
      model: {
        generator: { num_down: 5, base_channels: 4 },
        discriminator: { base_channels: 4, num_conv: 1 },
      },
      train_dataloader: { dataset: { data_root, pipeline } },
      val_dataloader: { dataset: { data_root, pipeline } },
      optim_wrapper: { generators: adam(0.02), discriminators: adam(0.002) },
    };
  },

  /** A is white on black, and B red on blue. */
  cycleGan: async () => ({
    _base_: 'cyclegan-256.yaml',
    model: {
      generator: { base_channels: 4, num_blocks: 0 },
      discriminator: { base_channels: 4, num_conv: 1 },
      buffer_size: 3,
    },
    train_dataloader: {
      dataset: {
        data_root: await saveFolders({
          trainA: (number) => square(16, number, WHITE, BLACK),
          trainB: (number) => square(16, number + 1, RED, BLUE),
        }),
        pipeline: ['img_A', 'img_B'].map((key) => ({ ...load, key, use_cache: true })),
      },
    },
    param_scheduler: { begin: 0, end: 200 },
    optim_wrapper: { generators: adam(0.02), discriminators: adam(0.02) },
  }),
};

/** A work dir, and a way to train a toy in it up to an iteration. */
export function toyRun(toy, sections = {}) {
  const workDir = scratchFolder();
  const notices = [];
  return {
    workDir,
    notices,
    weights: join(workDir, 'latest.safetensors'),

    train(iterations, options = {}) {
      const config = {
        ...toy,
        _base_: join(ROOT, 'configs', 'gan', toy._base_),
        train_dataloader: { ...toy.train_dataloader, num_workers: 0 },
        train_cfg: { max_iters: iterations, val_interval: iterations },
        default_hooks: { logger: { interval: 1 }, checkpoint: { interval: 1000 } },
        log_processor: { window_size: 1 },
        ...sections,
      };
      const path = join(scratchFolder(), 'toy.json');
      writeFileSync(path, JSON.stringify(config));
      const onNotice = (line) => notices.push(line);
      return train(path, { workDir, components, threads: 1, onNotice, ...options });
    },

    /** The values that were logged under a name. */
    logged(name) {
      const lines = readFileSync(join(workDir, 'log.jsonl'), 'utf8').trimEnd().split('\n');
      return lines.flatMap((line) => JSON.parse(line).values?.[name] ?? []);
    },
  };
}
