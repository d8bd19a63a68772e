import { readdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';

import { checkConfig } from '#test-support/check-config';
import { ROOT } from '#test-support/paths';
import { scratchFolder } from '#test-support/scratch-folder';
import { writeFiles } from '#test-support/write-files';
import { Conv2d, Module } from '@limpid/core/nn';
import { stackFrames } from '@limpid/core/pixels';
import { defineComponent, Registry } from '@limpid/core/registry';
import { loadConfig } from '@limpid/engine/config';
import { components as data } from '@limpid/engine/data';
import { buildOptimWrapper, components as optim } from '@limpid/engine/optim';
import { evaluate, train } from '@limpid/engine/runner';
import { readCheckpoint } from '@limpid/fileio/checkpoint';
import { add, liveTensors, mul, Random, roll, tidy, useBackend } from '@limpid/ops';
import { beforeAll, describe, expect, it } from 'vitest';
import { z } from 'zod';

import { RecurrentNetwork } from '../../dist/networks/index.js';
import { components } from '../../dist/training/index.js';
import { numbered, writeClips } from './clip-folders.js';

const modules = [new URL('../../dist/training/index.js', import.meta.url).href];

beforeAll(() => useBackend(undefined, { threads: 1 }));

/** Adds to each frame its place in the clip, after moving it a pixel to the right if asked to. */
class Counter extends RecurrentNetwork {
  shifts = false;

  *stream(clip, { start, end }) {
    for (let index = start; index < end; index++) {
      yield tidy(() => add(roll(clip[index], Number(this.shifts), 2), index));
    }
  }

  forward(clip) {
    return [...this.stream(clip, { start: 0, end: clip.length })];
  }
}

class Learner extends Counter {
  spynet = new Conv2d(3, 3, 1);
  trunk = new Conv2d(3, 3, 1);

  override forward(clip) {
    return clip.map((frame) => add(frame, this.trunk.call(this.spynet.call(frame))));
  }
}

const toys = [Counter, Learner].map((Toy) =>
  defineComponent({
    kind: 'network',
    scope: 'test',
    name: Toy.name,
    options: z.strictObject({ shifts: z.boolean().default(false) }),
    create: (given) => Object.assign(new Toy(), given),
  }),
);
const registry = new Registry([...data, ...optim, ...components, ...toys]);

const L1 = { type: 'basicsr.L1Loss' };
const ADAM = { optimizer: { type: 'Adam', lr: 0.01 } };
const EDVR = {
  type: 'basicsr.EDVR',
  num_feat: 4,
  num_frame: 3,
  deformable_groups: 1,
  num_extract_block: 1,
  num_reconstruct_block: 1,
};

const flat = (value, side = 1) => ({
  shape: [side, side, 3],
  data: new Float32Array(side * side * 3).fill(value),
});
const clipOf = (values, side?) => stackFrames(values.map((value) => flat(value, side)));
const reds = ({ data: values }) => [...values].filter((_, index) => index % 3 === 0);
const near = (values) => values.map((value) => expect.closeTo(value, 5));

function setUp(model, wrapperConfig: object = ADAM) {
  const trainer = registry.build('model', model);
  const wrapper = buildOptimWrapper(trainer, wrapperConfig, { registry });
  const step = (samples, iter = 0) =>
    tidy(() => {
      const logged = trainer.trainStep(samples, wrapper, { iter, random: new Random(iter) });
      return Object.fromEntries(Object.entries(logged).map(([key, x]) => [key, x.dataSync()[0]]));
    });

  /** The top-level parts of the network that an iteration changes. */
  const moved = (samples, iter) => {
    const read = () =>
      [...trainer.product().network.stateDict()].map(([key, x]) => [key, x.dataSync().join()]);
    const before = read();
    step(samples, iter);
    const changed = read().filter(([, values], index) => values !== before[index][1]);
    return [...new Set(changed.map(([key]) => key.split('.')[0]))];
  };
  return { trainer, step, moved };
}

describe('a recurrent model', () => {
  const samples = [
    { arrays: { img: clipOf([0.1, 0.2]), gt: clipOf([0.3, 0.9]) }, meta: {} },
    { arrays: { img: clipOf([0.5, 0.4]), gt: clipOf([0.6, 0]) }, meta: {} },
  ];
  const learner = { type: 'Learner' };
  const predict = async (model, img, gt) => {
    const [{ arrays }] = await registry
      .build('model', model)
      .valStep([{ arrays: { img, gt }, meta: {} }]);
    return reds(arrays.pred);
  };

  it('holds each frame of each clip to its own ground truth, and leaks nothing', async () => {
    const { trainer, step } = setUp({
      type: 'VideoRecurrentModel',
      network_g: learner,
      pixel_opt: L1,
    });
    // With no weights, the network gives back its input.
    trainer.stateDict().forEach((value) => value.assign(mul(value, 0)));

    expect(step(samples).loss).toBeCloseTo((0.2 + 0.7 + 0.1 + 0.4) / 4, 6);
    const live = liveTensors();
    step(samples);
    await trainer.valStep(samples);
    expect(liveTensors()).toBe(live);
  });

  it.each([
    // BasicSR counts from 1, and frees the flow at the iteration that it names.
    [{ type: 'VideoRecurrentModel', network_g: learner, pixel_opt: L1, fix_flow: 3 }],
    [{ type: 'BasicVSR', generator: learner, pixel_loss: L1, train_cfg: { fix_iter: 2 } }],
  ])('leaves the flow alone for two iterations with %j', (model) => {
    const { moved } = setUp(model);
    expect([0, 1, 2].map((iter) => moved(samples, iter))).toEqual([
      ['trunk'],
      ['trunk'],
      ['spynet', 'trunk'],
    ]);
  });

  it.each([
    [{}, 3, [0.1, 1.2, 2.4]],
    [{}, 1, [1.2]],
    // Each frame comes twice in six, at places that add up to 5.
    [{ flip_seq: true }, 3, [2.6, 2.7, 2.9]],
    [{ flip_seq: true, center_frame_only: true }, 3, [2.7]],
  ])('with %j and %i true frames predicts %j', async (options, targets, expected) => {
    const model = { type: 'VideoRecurrentModel', network_g: { type: 'Counter' }, ...options };
    const truth = clipOf(Array(targets).fill(0));
    expect(await predict(model, clipOf([0.1, 0.2, 0.4]), truth)).toEqual(near(expected));
  });

  it('averages the two middle frames of a clip that its pipeline mirrored', async () => {
    const model = { type: 'BasicVSR', generator: { type: 'Counter' } };
    const mirrored = clipOf([0.1, 0.2, 0.4, 0.4, 0.2, 0.1]);
    expect(await predict(model, mirrored, flat(0))).toEqual(near([2.7]));
  });

  it('turns the results of an ensemble back before it averages them', async () => {
    const dot = stackFrames([flat(0, 4), flat(0, 4)]);
    dot.data[3 * (4 * 1 + 2)] = 1;
    const model = {
      type: 'BasicVSR',
      generator: { type: 'Counter', shifts: true },
      ensemble: { type: 'SpatialTemporalEnsemble', is_temporal_ensemble: true },
    };
    // The dot moves each way in a quarter of the runs, and the frame is second in half of them.
    const cross = [0, 0, 1, 0, 0, 1, 0, 1, 0, 0, 1, 0, 0, 0, 0, 0].map((count) => 0.5 + count / 4);
    expect((await predict(model, dot, dot)).slice(0, 16)).toEqual(near(cross));
  });

  it('says when its flow estimator starts untrained', async () => {
    const notices = [];
    const trainer = registry.build('model', { type: 'VideoRecurrentModel', network_g: learner });
    await trainer.prepare({ purpose: 'train', notify: (line) => notices.push(line) });
    expect(notices).toEqual([expect.stringContaining('names no file for its SPyNet')]);
  });

  it('explains a dataset or a network of the wrong kind', () => {
    const stepOf = (network_g, arrays) => () =>
      setUp({ type: 'VideoRecurrentModel', network_g, pixel_opt: L1 }).step([{ arrays, meta: {} }]);
    const image = { type: 'basicsr.MSRResNet', num_feat: 4, num_block: 1 };

    expect(stepOf(learner, { img: flat(0), gt: flat(0) })).toThrow('needs a clip as "img"');
    expect(stepOf(learner, { img: clipOf([0, 0]), gt: flat(0) })).toThrow('all 2 frames');
    expect(stepOf(EDVR, samples[0].arrays)).toThrow('from a window of 3');
    expect(stepOf(image, samples[0].arrays)).toThrow('must be a network that restores clips');
  });
});

describe('EDVR', () => {
  const window = (side) => [
    { arrays: { img: clipOf([0.1, 0.5, 0.2], side), gt: clipOf([0.9], 4 * side) }, meta: {} },
  ];

  it.each([
    [{ type: 'EDVRModel', network_g: EDVR, pixel_opt: L1, tsa_iter: 2 }],
    [{ type: 'EDVR', generator: EDVR, pixel_loss: L1, train_cfg: { tsa_iter: 1 } }],
  ])('trains only its attention at first with %j', (model) => {
    const { moved } = setUp(model);
    expect(moved(window(4), 0)).toEqual(['fusion']);
    expect(moved(window(4), 1)).toEqual(expect.arrayContaining(['conv_first', 'fusion']));
  });

  it('scores frames that it cannot divide, beside the middle input', async () => {
    const trainer = registry.build('model', { type: 'EDVRModel', network_g: EDVR });
    const [{ arrays }] = await trainer.valStep(window(3));
    expect(arrays.pred.shape).toEqual([1, 12, 12, 3]);
    expect(arrays.img).toEqual(clipOf([0.5], 3));
  });

  it("resumes across its warm-up to the very same weights, from BasicSR's options", async () => {
    const { root, gt, lq } = await writeClips({ a: numbered(4), b: ['7'] }, { scale: 4 });
    const source = { dataroot_gt: gt, dataroot_lq: lq, num_frame: 3 };
    const loader = { batch_size_per_gpu: 1, num_worker_per_gpu: 0 };
    const file = join(root, 'options.yml');
    const options = {
      name: 'edvr',
      model_type: 'EDVRModel',
      scale: 4,
      datasets: {
        train: { type: 'REDSDataset', ...source, ...loader, gt_size: 16, use_rot: true },
        val: { type: 'VideoTestDataset', ...source },
      },
      network_g: { ...EDVR, type: 'EDVR', ema_decay: 0.5 },
      train: {
        optim_g: ADAM.optimizer,
        scheduler: { type: 'MultiStepLR', milestones: [3] },
        total_iter: 4,
        tsa_iter: 3,
        dcn_lr_mul: 0.1,
        pixel_opt: L1,
      },
      val: { val_freq: 4, metrics: { psnr: { type: 'calculate_psnr', crop_border: 0 } } },
    };
    writeFileSync(file, JSON.stringify(options));
    const run = (name, more = {}) =>
      train(file, { modules, workDir: join(root, name), onNotice: () => undefined, ...more });

    const whole = await run('whole');
    const stop = new AbortController();
    const hooks = [{ afterTrainIter: () => stop.abort(new Error('stopped')) }];
    await expect(run('parts', { hooks, signal: stop.signal })).rejects.toThrow('stopped');
    const resumed = await run('parts', { resume: true });

    const [first, second] = await Promise.all(
      [whole, resumed].map((each) => readCheckpoint(each.weights)),
    );
    expect(second.tensors).toEqual(first.tensors);
    const { psnr, 'psnr/a': a, 'psnr/b': b } = whole.scores;
    expect(psnr).toBeCloseTo((a + b) / 2, 9);
    expect(await evaluate(file, whole.weights, { modules, workDir: root })).toEqual(whole.scores);
  });
});

it('RealBasicVSR holds its cleaned frames to the sharpened truth, and trains a GAN beside them', () => {
  const model = {
    type: 'RealBasicVSR',
    generator: {
      type: 'RealBasicVSRNet',
      mid_channels: 4,
      num_propagation_blocks: 1,
      num_cleaning_blocks: 1,
    },
    discriminator: { type: 'UNetDiscriminatorWithSpectralNorm', mid_channels: 2 },
    gan_loss: { type: 'mmagic.GANLoss', gan_type: 'vanilla' },
    pixel_loss: L1,
    cleaning_loss: L1,
    is_use_sharpened_gt_in_pixel: true,
  };
  const { trainer, step } = setUp(model, { generator: ADAM, discriminator: ADAM });
  // With no residue, the cleaned frame is the input.
  for (const [key, value] of trainer.stateDict()) {
    if (key.startsWith('generator.image_cleaning.1')) {
      value.assign(mul(value, 0));
    }
  }
  const arrays = { img: clipOf([0.25], 2), gt: clipOf([0.5], 8) };
  const logged = step([{ arrays: { ...arrays, gt_unsharp: clipOf([1], 8) }, meta: {} }]);

  expect(logged.loss_clean).toBeCloseTo(0.75, 6);
  expect(logged.loss).toBeCloseTo(logged.loss_pix + logged.loss_clean + logged.loss_gan, 5);
  expect(trainer.stateDict().has('discriminator.conv_0.weight')).toBe(true);
  expect(() => step([{ arrays, meta: {} }])).toThrow('Add UnsharpMasking');
});

it('refuses an average that no hook would update', async () => {
  const generator = {
    type: 'RealBasicVSRNet',
    mid_channels: 4,
    num_propagation_blocks: 1,
    num_cleaning_blocks: 1,
  };
  const config = {
    work_dir: scratchFolder(),
    model: { type: 'RealBasicVSR', generator, pixel_loss: L1, is_use_ema: true },
    train_cfg: { type: 'IterBasedTrainLoop', max_iters: 1 },
  };
  await expect(train(config, { modules })).rejects.toThrow('an average that nothing updates');
});

describe('a translated config', () => {
  const translate = (options) =>
    loadConfig(writeFiles({ 'options.yml': JSON.stringify(options) }), { modules });
  const flowRate = (lr_mult) => ({ paramwise_cfg: { custom_keys: { spynet: { lr_mult } } } });
  const basicsr = (model_type, more) => ({
    name: 'video',
    model_type,
    datasets: { train: { type: 'REDSRecurrentDataset', batch_size_per_gpu: 1 } },
    network_g: { type: 'BasicVSR' },
    network_d: { type: 'UNetDiscriminatorSN' },
    train: { optim_g: ADAM.optimizer, scheduler: { type: 'MultiStepLR' }, total_iter: 9, ...more },
    val: { flip_seq: true },
  });

  it("gives BasicSR's flow its own rate", async () => {
    const plain = await translate(
      basicsr('VideoRecurrentModel', { fix_flow: 5, flow_lr_mul: 0.25 }),
    );
    expect(plain.config).toMatchObject({
      model: { fix_flow: 5, flip_seq: true },
      optim_wrapper: { ...ADAM, ...flowRate(0.25) },
    });

    const adversarial = { fix_flow: 5, lr_flow: 0.005, optim_d: ADAM.optimizer };
    const gan = await translate(basicsr('VideoRecurrentGANModel', adversarial));
    expect(gan.config.optim_wrapper).toEqual({
      generator: { ...ADAM, ...flowRate(0.5) },
      discriminator: ADAM,
    });
  });

  it("takes equal sizes in EDVR's options as deblurring, whatever their scale", async () => {
    const folders = { dataroot_GT: 'sharp', dataroot_LQ: 'blurred', N_frames: 5 };
    const options = (LQ_size) => ({
      name: 'deblur',
      model: 'VideoSR_base',
      scale: 4,
      datasets: {
        train: {
          mode: 'REDS',
          ...folders,
          cache_keys: 'keys.pkl',
          batch_size: 8,
          GT_size: 256,
          LQ_size,
        },
        val: { mode: 'video_test', ...folders, padding: 'new_info' },
      },
      network_G: {
        which_model_G: 'EDVR',
        nf: 8,
        nframes: 5,
        groups: 2,
        front_RBs: 3,
        back_RBs: 4,
        HR_in: true,
      },
      train: {
        ...{ lr_G: 4e-4, beta1: 0.9, beta2: 0.99, niter: 9, val_freq: 3, ft_tsa_only: 2 },
        ...{ lr_scheme: 'CosineAnnealingLR_Restart', T_period: [9], pixel_criterion: 'cb' },
      },
    });

    expect((await translate(options(256))).config).toMatchObject({
      model: {
        network_g: { num_extract_block: 3, num_reconstruct_block: 4, hr_in: true, with_tsa: false },
        pixel_opt: { reduction: 'sum', eps: 1e-6 },
        tsa_iter: 2,
      },
      train_dataloader: {
        dataset: { scale: 1, meta_info_file: 'keys.pkl', val_partition: 'REDS4' },
      },
      val_dataloader: [{ dataset: { padding: 'reflection_circle' } }],
      val_evaluator: [{ type: 'calculate_psnr', crop_border: 0 }],
    });
    expect((await translate(options(64))).config.train_dataloader.dataset.scale).toBe(4);
    await expect(translate(options(100))).rejects.toThrow('LQ_size must be 64');
  });

  it("gives MMEditing's BasicVSR its train_cfg and MMagic's dataset", async () => {
    const pipeline = [
      { type: 'LoadImageFromFileList', key: 'lq' },
      { type: 'RescaleToZeroOne', keys: ['lq'] },
      { type: 'FramesToTensor', keys: ['lq'] },
    ];
    const folders = { lq_folder: 'lq', gt_folder: 'gt', scale: 4, pipeline };
    const { config } = await translate({
      model: { type: 'BasicVSR', generator: { type: 'BasicVSRNet' } },
      train_cfg: { fix_iter: 5000 },
      data: {
        test: {
          type: 'SRREDSMultipleGTDataset',
          ...folders,
          num_input_frames: 100,
          test_mode: true,
        },
      },
    });

    expect(config.model).toMatchObject({ type: 'BasicVSR', train_cfg: { fix_iter: 5000 } });
    expect(config.test_dataloader[0].dataset).toEqual({
      type: 'BasicFramesDataset',
      data_prefix: { img: 'lq', gt: 'gt' },
      val_partition: 'official',
      test_mode: true,
      num_input_frames: 100,
      fixed_seq_len: 100,
      pipeline: [
        { type: 'SetValues', dictionary: { scale: 4 } },
        { type: 'LoadImageFromFile', key: 'img' },
      ],
    });
  });
});

const FOLDER = join(ROOT, 'configs', 'video-sr');
const recipes = readdirSync(FOLDER).filter((name) => /^(basicvsr|edvr|real|smoke)/.test(name));

class StandIn extends Module {
  generator = new Learner();
  discriminator = new Conv2d(1, 1, 1);
  forward = (x) => x;
}

it.each(recipes)('%s is valid, and starts only from what other recipes make', async (name) => {
  const { settings, notices, model } = await checkConfig(
    join(FOLDER, name),
    modules,
    new StandIn(),
  );
  const { networkG, generator = networkG } = model.options;
  const sources = [...JSON.stringify(settings).matchAll(/work_dirs\/([\w-]+)\/latest/g)];

  expect(notices).toEqual([]);
  expect(model.context.registry.resolve('network', generator, model.context)).toBeDefined();
  expect(recipes).toEqual(expect.arrayContaining(sources.map(([, source]) => `${source}.yaml`)));
});
