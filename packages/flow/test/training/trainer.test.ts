import { existsSync, readdirSync } from 'node:fs';
import { join } from 'node:path';

import { STEP } from '#test-support/flow-datasets';
import { scratchFolder } from '#test-support/scratch-folder';
import type { DataSample } from '@limpid/core/contracts';
import { Conv2d, constant } from '@limpid/core/nn';
import { defineComponent } from '@limpid/core/registry';
import { loadNetwork } from '@limpid/core/weights';
import { evaluate } from '@limpid/engine';
import type { Hook } from '@limpid/engine/runner';
import { add, liveTensors, tensor, type Tensor4D } from '@limpid/ops';
import { describe, expect, it } from 'vitest';
import { z } from 'zod';

import { architectures } from '../../src/networks/architectures/index.js';
import { FlowNetwork, type InputConvention } from '../../src/networks/flow-network.js';
import { components, defineFlowTrainer } from '../../src/training/index.js';
import { SMALL_NETWORKS } from '../networks/small-networks.js';
import {
  dataset,
  LOAD,
  logged,
  run,
  smallConfig,
  TINY_PWC,
  TINY_RAFT,
  weightsIn,
} from './small-runs.js';

const STANDSTILL = { optim_wrapper: { optimizer: { type: 'SGD', lr: 0 } } };
const EPE = { type: 'EndPointError' };

/** A network of the user's own, which says `flow` everywhere and shows what it was given. */
function probe(flow = [0, 0]) {
  const seen: { shape: number[]; values: number[] }[] = [];

  class Probe extends FlowNetwork {
    convention: InputConvention = {
      channelOrder: 'bgr',
      range: [0, 1],
      sizing: 'resize',
      sizeMultiple: 8,
      smallestSide: 8,
    };
    private readonly head = new Conv2d(3, 2, 1, { initialiser: constant(0) });

    predictAll(first: Tensor4D) {
      return { kind: 'sequence', flows: [this.forward(first).flow] } as const;
    }

    protected forward(first: Tensor4D) {
      seen.push({ shape: first.shape, values: Array.from(first.dataSync()) });
      return { flow: add(this.head.call(first), tensor(flow, [2])) };
    }
  }

  const network = defineComponent({
    kind: 'network',
    scope: 'mine',
    name: 'Probe',
    options: z.strictObject({}),
    create: () => new Probe(),
  });
  const options = { components: [...components, network, defineFlowTrainer(network)] };
  return { seen, options, model: { type: 'Probe', flow_loss: { type: 'SequenceLoss' } } };
}

function firstSample() {
  const samples: DataSample[] = [];
  const hook: Hook = { beforeTrainIter: (_, batch) => void samples.push(...batch.samples) };
  return { hooks: [hook], pixel: () => Array.from(samples[0].arrays.img1.data.slice(0, 3)) };
}

async function conventionOf(weights: string) {
  const { network } = await loadNetwork(weights, architectures);
  network.dispose();
  return network.convention;
}

describe('the frames that a network trains on', () => {
  it.each([
    [{}, ([r, g, b]: number[]) => [b / 255, g / 255, r / 255]],
    [{ convention: { channel_order: 'rgb', range: [0, 255] } }, (rgb: number[]) => rgb],
    [
      { data_preprocessor: { mean: [100, 100, 100], std: [50, 50, 50], bgr_to_rgb: true } },
      (rgb: number[]) => rgb.map((value) => (value - 100) / 50),
    ],
  ])('follow its convention, given %j', async (stated, expected) => {
    const { seen, options, model } = probe();
    const { hooks, pixel } = firstSample();
    await run(await smallConfig({ ...model, ...stated }), { ...options, hooks });

    expect(seen[0].values.slice(0, 3)).toEqual(expected(pixel()).map((x) => expect.closeTo(x, 4)));
  });

  it("get the preprocessor's noise, which validation does not", async () => {
    const { seen, options, model } = probe();
    const data_preprocessor = { std: 255, sigma_range: [0.02, 0.02] };
    const loader = { dataset: await dataset('Sintel', { pairs: 1 }) };
    const sections = { train_dataloader: loader, val_dataloader: loader, val_evaluator: EPE };
    await run(await smallConfig({ ...model, data_preprocessor }, sections), options);

    const [clean, noisy] = seen.map(({ values }) => values);
    const power = noisy.reduce((sum, value, i) => sum + (value - clean[i]) ** 2, 0) / noisy.length;
    expect(Math.sqrt(power)).toBeCloseTo(0.02, 2);
    expect(seen.at(-1)?.values).toEqual(clean);
  });

  it('may mix dense and sparse flow in one batch', async () => {
    const { options, model } = probe();
    const sparse = [LOAD[0], { type: 'LoadAnnotations', sparse: true }];
    const datasets = [
      { ...(await dataset('Sintel', { pairs: 1 })), pass_style: 'clean' },
      await dataset('KITTI2015', { pairs: 1 }, sparse),
    ];
    const train_dataloader = { batch_size: 2, dataset: { type: 'ConcatDataset', datasets } };
    const { workDir } = await run(await smallConfig(model, { train_dataloader }), options);

    // All of Sintel's pixels count, and two thirds of KITTI's.
    const error = (Math.abs(STEP[0]) + Math.abs(STEP[1])) / 2;
    expect(logged(workDir, 'loss')[0]).toBeCloseTo((error * (1 + 2 / 3)) / 2, 5);
  });
});

describe('validation', () => {
  it.each([
    ['by the convention', [], [16, 24], [(2.5 * 24) / 20, (-1.25 * 16) / 12]],
    ['by InputPad, and only so', [{ type: 'InputPad', exponent: 5 }], [32, 32], [2.5, -1.25]],
    ['by InputResize', [{ type: 'InputResize', exponent: 5 }], [32, 32], [4, (-1.25 * 32) / 12]],
  ])("scores at the truth's size when frames are sized %s", async (_, steps, size, flow) => {
    const { seen, options, model } = probe(flow);
    const val_dataloader = {
      dataset: await dataset('Sintel', { width: 20, height: 12 }, [...LOAD, ...steps]),
    };
    const sections = { val_dataloader, val_evaluator: EPE, ...STANDSTILL };
    const { scores } = await run(await smallConfig(model, sections), options);

    expect(seen.at(-1)?.shape).toEqual([1, ...size, 3]);
    expect(scores.EPE).toBeCloseTo(0, 4);
  });

  it('draws pictures, frees its tensors, and is repeated by a test of the saved weights', async () => {
    const config = await smallConfig(
      { ...TINY_RAFT, test_cfg: { iters: 3 } },
      {
        val_dataloader: { dataset: await dataset('Sintel', { width: 21, height: 17, pairs: 1 }) },
        val_evaluator: EPE,
        custom_hooks: [{ type: 'FlowVisualizationHook', draw: true, interval: 1 }],
      },
    );
    const before = liveTensors();
    const { scores, weights, workDir } = await run(config);
    expect(liveTensors()).toBe(before);
    expect(readdirSync(join(workDir, 'images', 'val', '2'))).not.toEqual([]);

    const options = { components, workDir, threads: 1, onNotice() {} };
    expect(await evaluate(config, weights, options)).toEqual(scores);
    expect(await evaluate({ ...config, model: TINY_RAFT }, weights, options)).not.toEqual(scores);
  });
});

describe('a convention that is not the family’s', () => {
  const convention = { channel_order: 'rgb', range: [0, 2], sizing: 'resize', size_multiple: 12 };
  const expected = { channelOrder: 'rgb', range: [0, 2], sizing: 'resize', sizeMultiple: 24 };

  it('is saved with the weights, and outlasts load_from and a resume', async () => {
    const first = await run(await smallConfig({ ...TINY_RAFT, convention }));
    expect(await conventionOf(first.weights)).toMatchObject(expected);

    const config = await smallConfig(TINY_RAFT, { load_from: first.weights });
    const { workDir } = await run(config);
    const longer = { ...config, train_cfg: { max_iters: 3 } };
    const resumed = await run(longer, { workDir, resume: true });
    expect(await conventionOf(resumed.weights)).toMatchObject(expected);
  });

  it('gives way to the config, with a notice', async () => {
    const { weights } = await run(await smallConfig({ ...TINY_RAFT, convention }));
    const model = { ...TINY_RAFT, convention: { channel_order: 'bgr' } };
    const next = await run(await smallConfig(model, { load_from: weights }));

    expect(next.notices.join()).toContain('was trained with {"channel_order":"rgb"}');
    expect(await conventionOf(next.weights)).toMatchObject({ ...expected, channelOrder: 'bgr' });
  });
});

describe('init_cfg', () => {
  const fill = (val: number) => ({ type: 'Constant', layer: 'Conv2d', val, bias: val });
  const valuesIn = async (path: string, start: string) =>
    new Set(Object.values(await weightsIn(path, start)).flat());

  it('lets a part overrule the whole, and touches only the layers that it names', async () => {
    const encoder = { ...TINY_PWC.encoder, init_cfg: fill(0.25) };
    const model = { ...TINY_PWC, encoder, init_cfg: [fill(0.125)] };
    const { weights } = await run(await smallConfig(model, STANDSTILL));

    const level = 'decoder.decoders.level3';
    expect(await valuesIn(weights, 'encoder.')).toEqual(new Set([0.25]));
    expect(await valuesIn(weights, `${level}.predict_layer.`)).toEqual(new Set([0.125]));
    expect(await valuesIn(weights, `${level}.upflow_layer.`)).not.toContain(0.125);
  });

  // The layer has 8 inputs, 64 outputs and 9 taps.
  it.each([
    [{ type: 'Kaiming' }, Math.sqrt(2 / 576)],
    [{ type: 'Kaiming', a: 1, mode: 'fan_in', distribution: 'uniform' }, Math.sqrt(2 / 72)],
    [{ type: 'Kaiming', a: 1, mode: 'fan_in', nonlinearity: 'leaky_relu' }, Math.sqrt(1 / 72)],
    [{ type: 'Xavier', gain: 2 }, 2 * Math.sqrt(2 / 648)],
    [{ type: 'Normal', mean: 0.03, std: 0.04 }, 0.05],
    [{ type: 'TruncNormal', std: 0.02 }, 0.02],
    [{ type: 'Uniform', a: -0.3, b: 0.3 }, 0.3 / Math.sqrt(3)],
  ])('draws %j with the spread that PyTorch gives', async (step, spread) => {
    const init_cfg = { ...step, layer: ['Conv2d'] };
    const encoder = { net_type: 'Small', out_channels: [8, 64, 4], init_cfg };
    const decoder = { ...TINY_PWC.decoder, in_channels: { level3: 9, level2: 77 } };
    const { weights } = await run(await smallConfig({ ...TINY_PWC, encoder, decoder }, STANDSTILL));

    const { weight } = await weightsIn(weights, 'encoder.layers.1.layers.0.conv.');
    expect(Math.hypot(...weight) / Math.sqrt(weight.length) / spread).toBeCloseTo(1, 1);
  });

  it('loads a part from under a prefix, and freeze_net keeps it so', async () => {
    const donor = await run(await smallConfig(TINY_RAFT), { seed: 1 });
    const init_cfg = { type: 'Pretrained', checkpoint: donor.weights, prefix: 'context.' };
    const cxt_encoder = { ...TINY_RAFT.cxt_encoder, init_cfg, freeze_net: true };
    const { weights } = await run(await smallConfig({ ...TINY_RAFT, cxt_encoder }));

    const donated = await weightsIn(donor.weights, 'context.');
    expect(await weightsIn(weights, 'context.')).toEqual(donated);
  });
});

it.each([true, false])('with freeze_bn %s, holds or moves the statistics', async (freeze_bn) => {
  const val_dataloader = { dataset: await dataset('Sintel', { pairs: 1 }) };
  const train_cfg = { max_iters: 2, val_interval: 1 };
  const sections = { val_dataloader, val_evaluator: EPE, train_cfg };
  const { weights } = await run(await smallConfig({ ...TINY_RAFT, freeze_bn }, sections));

  const norm = await weightsIn(weights, 'context.bn1.');
  expect(norm.running_var.every((value) => value === 1)).toBe(freeze_bn);
  expect(norm.weight).not.toEqual([1, 1, 1, 1]);
});

it('resumes to the same bits, with noise, augmentation and batch normalisation', async () => {
  const pipeline = [...LOAD, { type: 'RandomFlip', prob: 0.5 }];
  const config = await smallConfig(
    { ...TINY_RAFT, data_preprocessor: { mean: 127.5, std: 127.5, sigma_range: [0, 0.1] } },
    {
      train_dataloader: {
        batch_size: 2,
        dataset: await dataset('Sintel', { pairs: 3 }, pipeline),
        sampler: { type: 'InfiniteSampler' },
      },
      train_cfg: { max_iters: 5 },
    },
  );
  const whole = await run(config);

  const [workDir, interruption] = [scratchFolder(), new AbortController()];
  const hooks: Hook[] = [
    { afterTrainIter: ({ iter }) => (iter === 2 ? interruption.abort() : undefined) },
  ];
  await expect(run(config, { workDir, hooks, signal: interruption.signal })).rejects.toThrow();
  expect(existsSync(join(workDir, 'iter_2.safetensors'))).toBe(true);
  const resumed = await run(config, { workDir, resume: true });

  expect(await weightsIn(resumed.weights)).toEqual(await weightsIn(whole.weights));
});

it('lists the options of the network that have no effect', async () => {
  const { encoder, decoder } = SMALL_NETWORKS.MaskFlowNetS;
  const flow_loss = { type: 'MultiLevelEPE', weights: { level2: 1 } };
  const warp_cfg = { type: 'Warp' };
  const model = { type: 'MaskFlowNetS', encoder, decoder: { ...decoder, warp_cfg }, flow_loss };
  const train_dataloader = { dataset: await dataset('Sintel', { width: 16, height: 16 }) };

  const { notices } = await run(await smallConfig(model, { train_dataloader }));
  expect(notices).toEqual(['Not used: model.decoder.warp_cfg.']);
});

describe('a mistake', () => {
  const { flow_loss, ...bare } = TINY_PWC.decoder;
  const corr_cfg = { ...bare.corr_cfg, freeze_net: true };

  it.each([
    [{ decoder: bare }, 'training needs a loss'],
    [{ flow_loss }, 'has a flow_loss in both model and model.decoder'],
    [{ decoder: { ...bare, flow_loss: { type: 'MultiLevelBCE' } } }, 'model.decoder.flow_loss'],
    [{ encodr: {} }, 'model has no option "encodr". Did you mean "encoder"?'],
    [{ init_cfg: { type: 'Kaiming', layer: 'Conv2D' } }, 'model.init_cfg.layer'],
    [{ decoder: { ...bare, corr_cfg } }, 'model.decoder.corr_cfg is no module'],
    [{ freeze_net: true }, 'frozen'],
    [{ data_preprocessor: { mean: [1, 2, 3] } }, 'the same for every channel'],
    [{ data_preprocessor: {}, convention: { range: [0, 1] } }, 'Keep one of the two'],
  ])('in the model, %j, is named', async (change, problem) => {
    await expect(run(await smallConfig({ ...TINY_PWC, ...change }))).rejects.toThrow(problem);
  });

  it.each([
    [[LOAD[0]], 'has no flow_gt to train on'],
    [[...LOAD, { type: 'InputPad', exponent: 5 }], 'keep them out of training'],
    [[...LOAD, { type: 'RandomCrop', crop_size: [12, 20] }], 'multiples of 8'],
    [[...LOAD, { type: 'Collect', keys: ['imgs', 'occ_gt'] }], 'no array "occ_gt"'],
  ])('in the pipeline, %j, is named', async (pipeline, problem) => {
    const train_dataloader = { dataset: await dataset('Sintel', {}, pipeline) };
    for (const model of [TINY_PWC, TINY_RAFT]) {
      await expect(run(await smallConfig(model, { train_dataloader }))).rejects.toThrow(problem);
    }
  });

  it('of frames of two sizes in a batch is named', async () => {
    const datasets = [
      await dataset('FlyingChairs', { pairs: 1 }),
      await dataset('FlyingChairs', { pairs: 1, width: 32 }),
    ].map((each) => ({ ...each, split_file: join(each.data_root, 'FlyingChairs_train_val.txt') }));
    const train_dataloader = { batch_size: 2, dataset: { type: 'ConcatDataset', datasets } };
    await expect(run(await smallConfig(TINY_PWC, { train_dataloader }))).rejects.toThrow(
      'a batch needs frames of one size',
    );
  });
});
