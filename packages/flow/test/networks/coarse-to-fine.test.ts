import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { isDeepStrictEqual } from 'node:util';

import { seedInitialisation, withoutInitialisation } from '@limpid/core/nn';
import { isRecord, Registry } from '@limpid/core/registry';
import {
  loadNetwork,
  recognise,
  saveWeights,
  storeState,
  weightsMetadata,
} from '@limpid/core/weights';
import { encodeSafetensors, readCheckpoint } from '@limpid/fileio/checkpoint';
import {
  add,
  differentiate,
  dispose,
  liveTensors,
  narrow,
  Random,
  sizeOf,
  square,
  sum,
  tensor,
  tidy,
  useBackend,
  zeros,
} from '@limpid/ops';
import { beforeAll, describe, expect, onTestFinished, test } from 'vitest';

import { testData } from '#test-support/paths';
import { scratchFolder } from '#test-support/scratch-folder';

import { architectures, components } from '../../src/networks/index.js';
import { SMALL_NETWORKS } from './small-networks.js';

const registry = new Registry(components);
const TYPES = Object.keys(SMALL_NETWORKS);

function create(config) {
  const network = registry.build('network', config).train(false);
  onTestFinished(() => network.dispose());
  return network;
}

function build(config) {
  seedInitialisation(1);
  return create(config);
}

/** Its zeros are never touched, so even the largest network takes no memory. */
const outline = (config) => withoutInitialisation(() => create(config));

function small(type, { encoder, decoder } = {}) {
  const config = { type, ...SMALL_NETWORKS[type] };
  return encoder || decoder
    ? {
        ...config,
        encoder: { ...config.encoder, ...encoder },
        decoder: { ...config.decoder, ...decoder },
      }
    : config;
}

function frames(shape = [1, 16, 32, 3]) {
  const random = new Random(0, 'frames');
  const draw = () => Float32Array.from({ length: sizeOf(shape) }, () => random.uniform(0, 1));
  const pair = [tensor(draw(), shape), tensor(draw(), shape)];
  onTestFinished(() => dispose(pair));
  return pair;
}

const flowOf = (network, pair = frames(), options = {}) =>
  tidy(() => network.call(...pair, options).flow.dataSync());

async function load(source) {
  const loaded = await loadNetwork(source, architectures);
  onTestFinished(() => loaded.network.dispose());
  return loaded;
}

const fileOf = async (network, config) =>
  encodeSafetensors(await storeState(network), config && weightsMetadata(config));

const layoutOf = (network) =>
  Object.fromEntries(Array.from(network.stateDict(), ([key, { shape }]) => [key, shape]));

function recorded(name) {
  const { args, weights } = JSON.parse(readFileSync(testData('reference', 'flow', `${name}.json`)));
  return { args, layout: Object.fromEntries(weights.map(([key, shape]) => [key, shape])) };
}

const settingsOf = (config) => registry.resolve('network', config).options;

/** Where two sets of options differ in what both have. Kernels are spelt in several ways. */
function conflicts(ours, theirs, path = '') {
  if (isRecord(ours) && isRecord(theirs)) {
    const shared = Object.keys(ours).filter((key) => key in theirs && key !== 'kernelSize');
    return shared.flatMap((key) => conflicts(ours[key], theirs[key], `${path}.${key}`));
  }
  return isDeepStrictEqual(ours, theirs) ? [] : [path];
}

beforeAll(() => useBackend('native', { threads: 1 }));

describe.each([
  ['flownets', 'FlowNetS'],
  ['flownetc', 'FlowNetC'],
  ['flownet2sd', 'FlowNetSD'],
  ['flownet2cs', 'FlowNetCS'],
  ['flownet2css', 'FlowNetCSS'],
  ['flownet2', 'FlowNet2'],
  ['pwcnet', 'PWCNet'],
  ['irrpwc', 'IRRPWC'],
  ['liteflownet', 'LiteFlowNet'],
  ['liteflownet2', 'LiteFlowNet2'],
  ['maskflownets', 'MaskFlowNetS'],
  ['maskflownet', 'MaskFlowNet'],
])('the official %s', (name, type) => {
  const { args, layout } = recorded(name);
  const state = new Map(Object.entries(layout).map(([key, shape]) => [key, { shape }]));
  const official = settingsOf(args);

  test(`is what ${type} builds from its type alone`, () => {
    expect(layoutOf(outline({ type }))).toEqual(layout);
    expect(conflicts(settingsOf({ type }), official)).toEqual([]);
  });

  test('is told and measured from its keys and shapes', () => {
    const { architecture, config } = recognise(state, architectures, { source: name });
    expect(architecture.name).toBe(type);
    expect(layoutOf(outline(config))).toEqual(layout);
    expect(conflicts(settingsOf(config), official)).toEqual([]);
  });

  test('is told when its file states the official config', () => {
    const { architecture } = recognise(state, architectures, { source: name, stated: args });
    expect(architecture.name).toBe(type);
  });
});

describe.each(TYPES)('a small %s', (type) => {
  test('comes back the same from its weights alone', async () => {
    const network = build(small(type));
    const loaded = await load(await fileOf(network));
    expect(loaded.architecture.name).toBe(type);
    expect(flowOf(loaded.network)).toEqual(flowOf(network));
    expect(loaded.network.convention).toMatchObject({ channelOrder: 'bgr', sizeMultiple: 64 });
  });

  test('treats each pair of a batch on its own, and leaves only its answer', () => {
    const network = build(small(type));
    const pair = frames([2, 16, 16, 3]);
    const before = liveTensors();
    const estimate = network.call(...pair);
    expect(liveTensors() - before).toBe(Object.keys(estimate).length);
    expect(estimate.flow.shape).toEqual([2, 16, 16, 2]);

    const together = estimate.flow.dataSync().slice(16 * 16 * 2);
    dispose(estimate);
    const alone = tidy(() =>
      flowOf(
        network,
        pair.map((frame) => narrow(frame, 0, 1, 1)),
      ),
    );
    const largest = Math.max(...alone.map(Math.abs));
    expect(Math.max(...together.map((x, index) => Math.abs(x - alone[index])))).toBeLessThan(
      1e-3 * largest,
    );
  });

  // Black frames have a brightness error of zero, where the slope of a square root is infinite.
  test('has a finite gradient for every parameter, even on black frames', () => {
    const network = build(small(type)).train();
    const parameters = network.namedParameters();
    const { value, gradients } = differentiate(() => {
      const black = zeros([1, 16, 16, 3]);
      const { flow, occlusion = {} } = network.predictAll(black, black);
      const predictions = [flow, occlusion].flatMap(Object.values).flat();
      return predictions.map((each) => sum(square(add(each, 1)))).reduce((a, b) => add(a, b));
    }, [...parameters.values()]);

    const isSound = (index) => gradients[index]?.dataSync().every(Number.isFinite);
    expect([...parameters.keys()].filter((_, index) => !isSound(index))).toEqual([]);
    dispose(value, gradients);
  });
});

describe('variants come back from their weights alone', () => {
  const norm = { norm_cfg: { type: 'BN' } };

  test.each([
    ['PWCNet', { encoder: { net_type: 'Small' }, decoder: { post_processor: null } }],
    ['PWCNet', { encoder: norm, decoder: { ...norm, in_channels: { level4: 9, level3: 19 } } }],
    ['FlowNetS', { encoder: norm, decoder: { ...norm, pred_bias: false, inter_channels: 3 } }],
    ['MaskFlowNetS', { decoder: { warp_type: 'Basic', with_mask: false } }],
    ['MaskFlowNetS', { decoder: { with_mask: true, with_deform_bias: false } }],
    ['LiteFlowNet', { decoder: { in_channels: { level4: 7 }, regularized_flow: false } }],
    ['LiteFlowNet', { decoder: { in_channels: { level4: 7, level3: 6 }, feat_channels: 2 } }],
  ])('%s with %j', async (type, changes) => {
    const network = build(small(type, changes));
    expect(flowOf((await load(await fileOf(network))).network)).toEqual(flowOf(network));
  });
});

describe('what shapes cannot tell', () => {
  test.each([
    ['PWCNet', { decoder: { flow_div: 5 } }],
    ['PWCNet', { decoder: { scaled: true } }],
    ['PWCNet', { decoder: { warp_cfg: { align_corners: true, use_mask: false } } }],
    ['PWCNet', { decoder: { corr_cfg: { max_displacement: 1, dilation_patch: 2 } } }],
    ['PWCNet', { encoder: { act_cfg: { type: 'Tanh' } } }],
    ['PWCNet', { encoder: { dilations: [1, 2, 1, 1] } }],
    ['LiteFlowNet', { decoder: { scaled_corr: true } }],
    ['IRRPWC', { decoder: { upsample_cfg: { mode: 'nearest' } } }],
  ])('changes the flow, and is taken from the saved config: %s with %j', async (type, changes) => {
    const config = small(type, changes);
    const network = build(config);
    expect(flowOf(network)).not.toEqual(flowOf(build(small(type))));

    const path = join(scratchFolder(), 'weights.safetensors');
    await saveWeights(path, network, { config });
    expect(flowOf((await load(path)).network)).toEqual(flowOf(network));
  });

  test("FlowNetC's stated search does not inherit the official step", async () => {
    const config = small('FlowNetC');
    config.corr_encoder = { ...config.corr_encoder, corr_cfg: { max_displacement: 1 } };
    const network = build(config);
    expect(flowOf((await load(await fileOf(network, config))).network)).toEqual(flowOf(network));
  });

  test('a config need state nothing but the channel order', async () => {
    const stated = { type: 'IRRPWC', convention: { channel_order: 'rgb' } };
    const { network } = await load(await fileOf(build(small('IRRPWC')), stated));
    expect(network.convention.channelOrder).toBe('rgb');
  });
});

describe('IRR-PWC', () => {
  test('gives the same forward flow when it is asked for nothing else', () => {
    const network = build(small('IRRPWC'));
    const pair = frames([1, 20, 28, 3]);
    expect(flowOf(network, pair, { flowOnly: true })).toEqual(flowOf(network, pair));
    expect(tidy(() => Object.keys(network.call(...pair, { flowOnly: true })))).toEqual(['flow']);
  });

  test('loads a checkpoint that carries the averages of MMCV’s EMAHook', async () => {
    const network = build(small('IRRPWC'));
    const state = await storeState(network);
    for (const [key, { shape, data }] of [...state]) {
      const average = { dtype: 'float32', shape, data: data.map(() => 0) };
      state.set(`ema_${key.replaceAll('.', '_')}`, average);
    }
    expect(flowOf((await load(encodeSafetensors(state))).network)).toEqual(flowOf(network));
  });
});

describe('LiteFlowNet', () => {
  test('starts with the fixed kernels that MMFlow stores', async () => {
    const { tensors } = await readCheckpoint(
      testData('reference', 'flow', 'liteflownet.safetensors'),
    );
    const state = outline({ type: 'LiteFlowNet' }).namedBuffers();
    expect(state.size).toBe(6);
    state.forEach((kernel, key) =>
      expect(kernel.dataSync()).toEqual(tensors.get(`state/${key}`).data),
    );
  });

  test('is told at its first stage of training', () => {
    const { layout } = recorded('liteflownet_m6s6');
    const state = new Map(Object.entries(layout).map(([key, shape]) => [key, { shape }]));
    const { config } = recognise(state, architectures, { source: 'M6S6' });
    expect(layoutOf(outline(config))).toEqual(layout);
  });

  test.each([
    ['LiteFlowNet', ['level4', 'level3', 'level2']],
    ['LiteFlowNet2', ['level4', 'level3', 'level0']],
  ])('%s is supervised at %j', (type, levels) => {
    const network = build(small(type));
    const pair = frames();
    expect(tidy(() => Object.keys(network.predictAll(...pair).flow))).toEqual(levels);
  });
});

test.each([
  // Kaiming's rule by hand, for 3×3 kernels: the square root of 2 / (1 + slope²) over the fan.
  ['PWCNet', Math.sqrt(2 / (16 * 9))],
  ['IRRPWC', Math.sqrt(2 / 1.01 / (16 * 9))],
  ['MaskFlowNetS', Math.sqrt(2 / (64 * 9))],
])('%s starts as its official config says', (type, deviation) => {
  const state = build(small(type, { encoder: { out_channels: [16, 64, 6, 7] } })).stateDict();
  const weights = state.get('encoder.layers.1.layers.0.conv.weight').dataSync();
  const found = Math.hypot(...weights) / Math.sqrt(weights.length);
  expect(found / deviation).toBeCloseTo(1, 1);
  expect(state.get('encoder.layers.1.layers.0.conv.bias').dataSync()).toEqual(new Float32Array(64));
});

describe('refuses, naming the cause', () => {
  const stack = small('FlowNetCSS');

  test.each([
    [
      'decoder.in_channels.level3 is 20, but the rest of the network makes it 19',
      small('PWCNet', { decoder: { in_channels: { level4: 9, level3: 20 } } }),
    ],
    [
      'decoder.in_channels goes from level4 to level2',
      small('PWCNet', { decoder: { in_channels: { level4: 9, level2: 18 } } }),
    ],
    [
      'decoder.in_channels has level6, but the encoder gives only level1',
      small('PWCNet', { decoder: { in_channels: { level6: 9 } } }),
    ],
    ['"six" is not a level', small('PWCNet', { decoder: { in_channels: { six: 9 } } })],
    [
      'encoder.strides has 2 entries, but needs 4',
      small('PWCNet', { encoder: { strides: [2, 2] } }),
    ],
    ['kernel_size must be 1', small('PWCNet', { decoder: { corr_cfg: { kernel_size: 3 } } })],
    ['3 groups', small('PWCNet', { encoder: { norm_cfg: { type: 'GN', num_groups: 3 } } })],
    ['AsymOFMM needs a mask', small('MaskFlowNetS', { decoder: { with_mask: false } })],
    [
      'decoder.patch_size has no entry for level4',
      small('LiteFlowNet', { decoder: { patch_size: {} } }),
    ],
    [
      'decoder.occ_refined_levels must leave',
      small('IRRPWC', { decoder: { occ_refined_levels: [] } }),
    ],
    ['link_cfg.scale_factor is 2', { ...stack, link_cfg: { scale_factor: 2 } }],
    ['out_level is level1', { ...stack, out_level: 'level1' }],
    [
      'flownetS2.encoder.in_channels is 6, but the rest of the network makes it 12',
      { ...stack, flownetS2: { encoder: { in_channels: 6 } } },
    ],
  ])('%s', (cause, config) => {
    expect(() => build(config)).toThrow(cause);
  });

  test.each([
    ['PWCNet', 16],
    ['IRRPWC', 4],
  ])('frames that %s cannot halve often enough', (type, multiple) => {
    const network = build(small(type));
    expect(() => network.call(...frames([1, 16, 18, 3]))).toThrow(
      `multiples of ${multiple}, not 18×16`,
    );
  });

  test('a file that asks for a vast network', async () => {
    const state = await storeState(build(small('PWCNet')));
    const wide = { dtype: 'float32', shape: [5000, 3, 1, 1], data: new Float32Array(15000) };
    state.set('encoder.layers.0.layers.0.conv.weight', wide);
    await expect(load(encodeSafetensors(state))).rejects.toThrow('[4, 5000, 3, 3] is needed');
  });
});
