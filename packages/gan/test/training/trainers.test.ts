import { existsSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';

import { Registry } from '@limpid/core/registry';
import { loadConfig } from '@limpid/engine/config';
import { readCheckpoint, toFloat32 } from '@limpid/fileio/checkpoint';
import { Image, readImage } from '@limpid/fileio/image';
import { createLmdb } from '@limpid/fileio/storage';
import { liveTensors, Random } from '@limpid/ops';
import { describe, expect, it } from 'vitest';

import { scratchFolder } from '#test-support/scratch-folder';

import { shapesDataset } from '../../src/training/datasets/shapes-dataset.js';
import { flag, flags, modules, run, runFile, TOYS } from './runs.js';

const mean = (values) => values.reduce((sum, value) => sum + value, 0) / values.length;
const replaced = (mapping) => ({ _delete_: true, ...mapping });
const valuesOf = (tensors, key) => [...toFloat32(tensors.get(key))];
/** The iterations, counted from 1, that gave a value. The log repeats it until the next. */
const logging = (values) =>
  values.flatMap((value, index) => (value === values[index - 1] ? [] : index + 1));

describe.each(Object.keys(TOYS))('%s', (name) => {
  it('learns to draw red above blue, and holds on to no tensors', async () => {
    const target = flag(8, 2.5).data;
    const errors = [];
    const tensors = [];
    const measure = async (runner) => {
      const pictures = await runner.sample({ first: 0, count: 8 });
      errors.push(
        mean(
          pictures.flatMap(({ data }) => [...data].map((v, i) => Math.abs(v - target[i] / 255))),
        ),
      );
    };
    const hook = {
      beforeTrain: measure,
      afterTrain: measure,
      afterTrainIter: () => void tensors.push(liveTensors()),
    };

    await run(
      await TOYS[name](),
      60,
      { default_hooks: { checkpoint: { interval: 60 } } },
      { hooks: [hook] },
    );
    // A picture of mid grey is 0.34 away.
    expect(errors[0]).toBeGreaterThan(0.34);
    expect(errors[1]).toBeLessThan(0.25);
    expect(tensors[59]).toEqual(tensors[19]);
  });

  it('resumes bit for bit, from before it grows and from the middle of a fade', async () => {
    const result = await run(await TOYS[name](), 6);
    const alone = await result.tensorsAt();
    expect(await result.resumeFrom(4)).toEqual(alone);
    expect(await result.resumeFrom(2)).toEqual(alone);
    expect(result.notices.join('\n')).toMatch(/at iteration 4[^]*at iteration 2/);
  });
});

describe('BaseGAN', () => {
  const baseGan = async (model) => {
    const toy = await TOYS.StyleGAN2();
    const loss_config = replaced({
      gan_loss: { type: 'GANLoss', gan_type: 'wgan-logistic-ns' },
      ...model.loss_config,
    });
    return { ...toy, model: { ...toy.model, type: 'BaseGAN', ...model, loss_config } };
  };

  it('gives the generator its turns after whole updates, with the losses that are due', async () => {
    const toy = await baseGan({
      discriminator_steps: 2,
      generator_steps: 3,
      loss_config: {
        disc_auxiliary_loss: {
          type: 'R1GradientPenalty',
          interval: 5,
          data_info: { real_data: 'real_imgs', discriminator: 'disc' },
        },
        gen_auxiliary_loss: {
          type: 'GeneratorPathRegularizer',
          interval: 2,
          data_info: { generator: 'gen', num_batches: 'batch_size' },
        },
      },
    });
    let optimizers;
    const hook = { afterTrain: (runner) => void (optimizers = runner.optimWrapper.state().values) };
    const twice = { accumulative_counts: 2 };
    const result = await run(
      toy,
      8,
      { optim_wrapper: { generator: twice, discriminator: twice } },
      { hooks: [hook] },
    );

    expect(logging(result.logged('loss_gen'))).toEqual([4, 8]);
    expect(logging(result.logged('loss_path_regular'))).toEqual([4]);
    expect(logging(result.logged('loss_r1_gp'))).toEqual([1, 6]);
    expect(optimizers.generator.counts['constant_input.input']).toBe(6);
    expect(optimizers.discriminator.counts['final_linear.1.bias']).toBe(4);
    const alone = await result.tensorsAt();
    expect(await result.resumeFrom(6)).toEqual(alone);
  });

  it('copies the generator until start_iter, then averages it, and publishes the average', async () => {
    const toy = await baseGan({ ema_config: { momentum: 0.25, start_iter: 2 } });
    const result = await run(toy, 3, { default_hooks: { checkpoint: { interval: 1 } } });
    const key = 'constant_input.input';
    const [second, third] = await Promise.all([2, 3].map(result.tensorsAt));
    const [before, after] = [second, third].map((each) =>
      valuesOf(each, `training/model/generator.${key}`),
    );

    expect(valuesOf(second, key)).toEqual(before);
    expect(valuesOf((await readCheckpoint(result.weights)).tensors, key)).toEqual(
      before.map((value, index) => expect.closeTo(0.75 * value + 0.25 * after[index], 5)),
    );
  });

  it('takes the discriminator from load_from too, and says when the file has none', async () => {
    const toy = await TOYS.StyleGAN2();
    const first = await run(toy, 2);
    const still = { discriminator: { optimizer: { lr: 0 } } };
    const from = (load_from) => run(toy, 2, { load_from, optim_wrapper: still });
    const key = 'training/model/discriminator.final_linear.1.bias';

    const whole = await from(join(first.workDir, 'iter_2.safetensors'));
    expect((await whole.tensorsAt()).get(key)).toEqual((await first.tensorsAt()).get(key));
    expect((await from(first.weights)).notices.join()).toContain('has no discriminator');
  });

  it('starts a generator and its average from `pretrained`', async () => {
    const toy = await TOYS.StyleGAN2();
    const { weights } = await run(toy, 2);
    const tuned = await run(toy, 1, {
      model: { generator: { pretrained: { ckpt_path: weights } } },
      optim_wrapper: { generator: { optimizer: { lr: 0 } } },
      randomness: { seed: 1 },
    });
    expect((await readCheckpoint(tuned.weights)).tensors).toEqual(
      (await readCheckpoint(weights)).tensors,
    );
  });

  it.each([
    [
      { model: { generator: { out_size: 4 } } },
      /makes images of \[4, 4, 3\], but the dataset's are \[8, 8, 3\]/,
    ],
    [{ model: { generator: { cond_size: 2 } } }, /has classes 0 to 1, but .*png has no gt_label/],
    [{ model: { discriminator: null } }, /training needs a discriminator/],
    [{ model: { loss_config: { r1_intervall: 2 } } }, /Did you mean "r1_interval"/],
    [{ optim_wrapper: replaced({ optimizer: { type: 'Adam' } }) }, /needs two optimizers/],
    [{ custom_hooks: [{ type: 'PGGANFetchDataHook' }] }, /is for a model that grows/],
  ])('explains the mistake in %j', async (changes, message) => {
    await expect(run(await TOYS.StyleGAN2(), 1, changes)).rejects.toThrow(message);
  });
});

describe('progressive growing', () => {
  it('follows the schedule in its scale, fade, folder, batch and optimizers, with workers too', async () => {
    const toy = await TOYS.PGGAN();
    const batches = [];
    let optimizers;
    const hook = {
      beforeTrainIter: (_, { samples }) =>
        void batches.push(`${samples.length} of ${samples[0].arrays.gt.shape[0]}`),
      afterTrain: (runner) => void (optimizers = runner.optimWrapper.state().values),
    };
    const result = await run(toy, 8, { train_dataloader: { num_workers: 1 } }, { hooks: [hook] });

    expect(batches).toEqual([...Array(3).fill('8 of 4'), ...Array(5).fill('4 of 8')]);
    expect(result.logged('curr_scale')).toEqual([4, 4, 4, 8, 8, 8, 8, 8]);
    expect(result.logged('transition_weight')).toEqual([1, 1, 1, 0, 0.25, 0.5, 0.75, 1]);
    expect(result.logged('generator.lr').slice(2, 4)).toEqual([0.02, expect.closeTo(0.03, 9)]);
    expect(result.logged('discriminator.lr').at(-1)).toBe(0.02);
    expect(Math.max(...Object.values(optimizers.generator.counts))).toBe(5);
    expect(await (await run(toy, 8)).tensorsAt()).toEqual(await result.tensorsAt());
  });

  it('shrinks the largest images itself without the hook, and shows samples at the final size', async () => {
    const sheet = { type: 'GAN', name: 'both', n_samples: 4, sample_model: 'ema/orig' };
    const custom_hooks = [{ type: 'VisualizationHook', interval: 1, vis_kwargs_list: sheet }];
    const { workDir, logged, notices } = await run(await TOYS.PGGAN(), 1, { custom_hooks });

    expect(logged('curr_scale')).toEqual([4]);
    expect(notices.join()).toContain('before the generator has fully grown to 8 pixels');
    expect(await readImage(join(workDir, 'images/train/1/both_orig.png'))).toMatchObject({
      width: 16,
      height: 16,
    });
  });

  it('refuses images that are too small for a later scale, before it starts', async () => {
    const toy = await TOYS.PGGAN();
    const withRoots = (roots) =>
      run(toy, 1, { train_dataloader: { dataset: { data_roots: replaced(roots) } } });
    const small = await flags(4);
    await expect(withRoots({ 4: small })).rejects.toThrow(
      'grows to 8 pixels, but data_roots ends at 4',
    );
    await expect(withRoots({ 8: small })).rejects.toThrow("the dataset's images for that are 4×4");
  });

  it.each([
    [{ 4: 1 }, "must end at the generator's size, 8"],
    [{ 4: 1, 16: 1 }, 'with none left out'],
    [{}, 'powers of 2'],
    [{ big: 1 }, 'which "big" is not'],
  ])('refuses the schedule %j', async (schedule, message) => {
    const changes = { model: { nkimgs_per_scale: replaced(schedule) } };
    await expect(run(await TOYS.PGGAN(), 1, changes)).rejects.toThrow(message);
  });
});

describe("an option file for BasicSR's StyleGAN2Model", () => {
  function optionFile(root) {
    const path = join(scratchFolder(), 'options.yml');
    writeFileSync(
      path,
      `name: flags
model_type: StyleGAN2Model
num_gpu: 2
datasets:
  train: { type: FFHQDataset, dataroot_gt: ${JSON.stringify(root)}, use_hflip: true, mean: [0.5, 0.5, 0.5], batch_size_per_gpu: 2 }
network_g: { type: StyleGAN2Generator, out_size: 8, num_style_feat: 8, num_mlp: 1, narrow: 0.01 }
network_d: { type: StyleGAN2Discriminator, out_size: 8, narrow: 0.01 }
train:
  optim_g: { type: Adam, lr: !!float 2e-3 }
  optim_d: { type: Adam, lr: !!float 2e-3 }
  scheduler: { type: MultiStepLR, milestones: [3], gamma: 0.5 }
  total_iter: 4
  gan_opt: { type: GANLoss, gan_type: wgan_softplus }
  net_g_reg_every: 2
  net_d_reg_every: 3
  mixing_prob: 0.9
  net_d_init_iters: 0
val: { val_freq: 4, save_img: true, num_val_samples: 4 }
logger: { print_freq: 1, save_checkpoint_freq: 2 }
`,
    );
    return path;
  }

  it('trains from an LMDB, counts its intervals from 1, and resumes', async () => {
    const database = join(scratchFolder(), 'flags.lmdb');
    await createLmdb(await flags(8), database);
    const path = optionFile(database);
    const result = await runFile(path);
    const { config } = await loadConfig(path, { modules });

    expect(config.optim_wrapper.discriminator.optimizer).toEqual({
      type: 'Adam',
      lr: 0.002,
      betas: [0, 0.99 ** 0.75],
    });
    expect(logging(result.logged('loss_path_regular'))).toEqual([2, 4]);
    expect(logging(result.logged('loss_r1_gp'))).toEqual([3]);
    expect(result.logged('discriminator.lr')).toEqual([0.002, 0.002, 0.002, 0.001]);
    expect(existsSync(join(result.workDir, 'images/train/4/samples.png'))).toBe(true);
    const alone = await result.tensorsAt();
    expect(await result.resumeFrom(2)).toEqual(alone);
  });

  it('names the images of another size before it trains', async () => {
    const folder = await flags(8, 2);
    await new Image(flag(4, 0)).save(join(folder, 'odd.png'));
    await expect(runFile(optionFile(folder))).rejects.toThrow('odd.png (4×4)');
  });
});

describe('ShapesDataset', () => {
  it('draws a disc, a square and a triangle, whatever the run draws', async () => {
    const dataset = await new Registry([shapesDataset]).build('dataset', {
      type: 'ShapesDataset',
      size: 128,
    });
    const fills = [];
    for (const index of [0, 1, 2]) {
      const { arrays, meta } = await dataset.sample(index, new Random(0));
      const { data } = arrays.gt;
      const lit = [...Array(128 * 128).keys()].filter((i) => data[3 * i] > data[0] + 20);
      const extent = (places) => Math.max(...places) - Math.min(...places) + 1;
      fills[meta.gt_label] =
        lit.length / extent(lit.map((i) => i % 128)) / extent(lit.map((i) => i >> 7));
      expect((await dataset.sample(index, new Random(1))).arrays).toEqual(arrays);
    }
    // The share of its bounding box that each shape fills.
    expect(fills).toEqual([Math.PI / 4, 1, 0.5].map((share) => expect.closeTo(share, 1)));
  });
});
