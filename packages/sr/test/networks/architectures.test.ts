import { ImageModel } from '@limpid/core/inference';
import { seedInitialisation } from '@limpid/core/nn';
import { Registry } from '@limpid/core/registry';
import { loadNetwork, storeState, weightsMetadata } from '@limpid/core/weights';
import { encodeSafetensors } from '@limpid/fileio/checkpoint';
import { Image } from '@limpid/fileio/image';
import { tidy, useBackend, zeros } from '@limpid/ops';
import { Random } from '@limpid/ops/random';
import { beforeAll, describe, expect, test } from 'vitest';

import { architectures, components } from '../../src/networks/index.js';

const IS_DERIVED = /attn_mask|relative_position_index/;

const sizes = { num_in_ch: 3, num_out_ch: 3, num_feat: 8 };
const grey = { num_in_ch: 1, num_out_ch: 1 };
const compact = (options = {}) => ({
  type: 'basicsr.SRVGGNetCompact',
  ...{ ...sizes, num_conv: 2, upscale: 4, act_type: 'prelu', ...options },
});
const rrdb = (options = {}) => ({
  type: 'basicsr.RRDBNet',
  ...{ ...sizes, scale: 4, num_block: 2, num_grow_ch: 4, ...options },
});
const msr = (options = {}) => ({
  type: 'basicsr.MSRResNet',
  ...{ ...sizes, num_block: 2, upscale: 4, ...options },
});

const edsr = (options = {}) => ({
  type: 'basicsr.EDSR',
  ...{ ...sizes, num_block: 2, upscale: 4, res_scale: 1, ...options },
});
const rcan = (options = {}) => ({
  type: 'basicsr.RCAN',
  ...{ ...sizes, num_group: 2, num_block: 3, squeeze_factor: 4, upscale: 4, ...options },
});
const rrdbPs = (options = {}) => rrdb({ type: 'hggt.RRDBPSNet', ...options });
const elan = (options = {}) => ({
  type: 'hggt.ELAN',
  ...{ scale: 1, colors: 3, m_elan: 2, c_elan: 6, n_share: 0, r_expand: 2, ...options },
});
const mmagicSizes = { in_channels: 3, out_channels: 3, mid_channels: 8, num_blocks: 2 };
const mmagicMsr = (options = {}) => ({
  type: 'mmagic.MSRResNet',
  ...{ ...mmagicSizes, upscale_factor: 4, ...options },
});
const edsrNet = (options = {}) => ({ ...mmagicMsr(options), type: 'mmagic.EDSRNet', res_scale: 1 });
const swin = (options = {}) => ({
  type: 'basicsr.SwinIR',
  ...{ in_chans: 3, embed_dim: 12, depths: [2, 1], num_heads: [2, 3], mlp_ratio: 2 },
  ...{ window_size: 4, img_size: 12, img_range: 1, qkv_bias: true, patch_norm: true },
  ...{ resi_connection: '1conv', upsampler: 'pixelshuffledirect', upscale: 2, ...options },
});

async function stateOf(config) {
  seedInitialisation(1);
  const network = new Registry(components).build('network', config, {});
  const state = await storeState(network);
  network.dispose();
  return state;
}

const load = (state, config = undefined) =>
  loadNetwork(encodeSafetensors(state, config && weightsMetadata(config)), architectures);

function expectSameState(actual, expected) {
  expect(Buffer.compare(encodeSafetensors(actual), encodeSafetensors(expected))).toBe(0);
}

beforeAll(() => useBackend());

test.each([
  [compact(), 4, 1],
  [compact({ num_conv: 0, upscale: 1 }), 1, 1],
  [compact({ ...grey, num_feat: 9, upscale: 3 }), 3, 1],
  [rrdb(), 4, 1],
  [rrdb({ scale: 2 }), 2, 2],
  [rrdb({ scale: 1, num_block: 1 }), 1, 4],
  [rrdb({ ...grey, scale: 2 }), 2, 2],
  [rrdb({ num_in_ch: 4, num_out_ch: 4 }), 4, 1],
  [msr(), 4, 1],
  [msr({ upscale: 3 }), 3, 1],
  [msr({ ...grey, upscale: 2 }), 2, 1],
  [rrdb({ scale: 8 }), 8, 1],
  [rrdb({ scale: 2, unshuffle: false }), 2, 1],
  [rrdb({ scale: 1, unshuffle: false }), 1, 1],
  ...[1, 2, 3, 4, 8].map((upscale) => [edsr({ upscale }), upscale, 1]),
  [edsr({ num_feat: 256, num_block: 1, upscale: 1, res_scale: 0.1 }), 1, 1],
  ...[3, 4, 8].map((scale) => [rrdbPs({ scale }), scale, 1]),
  [rrdbPs({ scale: 2 }), 1, 2],
  [elan(), 1, 16],
  [elan({ scale: 3, m_elan: 6, n_share: 2, r_expand: 1 }), 3, 16],
  [rcan({ upscale: 1 }), 1, 1],
  [rcan(), 4, 1],
  [rcan({ num_group: 1, squeeze_factor: 8, upscale: 3 }), 3, 1],
  ...[2, 3, 4].map((scale) => [mmagicMsr({ upscale_factor: scale }), scale, 1]),
  ...[2, 3, 4].map((scale) => [edsrNet({ upscale_factor: scale }), scale, 1]),
  [swin({ upscale: 3, mlp_ratio: 1.5, qkv_bias: false, patch_norm: false }), 3, 4],
  [swin({ upsampler: 'pixelshuffle', upscale: 3 }), 3, 4],
  [swin({ upsampler: 'pixelshuffle', upscale: 8 }), 8, 4],
  [swin({ upsampler: 'nearest+conv', upscale: 2 }), 2, 4],
  [swin({ upsampler: 'nearest+conv', upscale: 4, resi_connection: '3conv' }), 4, 4],
  [swin({ upsampler: '', upscale: 1 }), 1, 4],
  [
    swin({ upsampler: '', upscale: 1, in_chans: 1, window_size: 7, img_size: 14, img_range: 255 }),
    1,
    7,
  ],
  [swin({ window_size: 7, img_size: 14 }), 2, 7],
  [swin({ img_size: 4 }), 2, 4],
])('measures %j from its weights alone', async (config, scale, sizeMultiple) => {
  const state = await stateOf(config);
  const { network, descriptor, config: found } = await load(state);

  expect(found).toEqual(config);
  const inputChannels = config.num_in_ch ?? config.in_channels ?? config.in_chans ?? config.colors;
  expect(descriptor).toMatchObject({ scale, sizeMultiple, inputChannels });
  expectSameState(await storeState(network), state);

  const side = 2 * sizeMultiple;
  const { shape } = tidy(() => network.call(zeros([1, side, side, inputChannels])));
  expect(shape).toEqual([1, side * scale, side * scale, descriptor.outputChannels]);
});

describe('what shapes cannot tell', () => {
  test.each([
    compact({ act_type: 'relu' }),
    compact({ act_type: 'leakyrelu' }),
    compact({ num_in_ch: 1, num_out_ch: 4, upscale: 2 }),
    rrdb({ num_in_ch: 12 }),
    edsr({ res_scale: 0.2, img_range: 1, rgb_mean: [0.5, 0.5, 0.5] }),
    edsr({ ...grey, rgb_mean: [0.4] }),
    edsrNet({ upscale_factor: 1, rgb_std: [1, 2, 3] }),
    elan({ window_sizes: [2, 3, 4], img_range: 1, m_elan: 5, n_share: 1 }),
    rcan({ squeeze_factor: 3, res_scale: 0.5 }),
    swin({ img_range: 255, mlp_ratio: 2.05, qk_scale: 0.5, img_size: [8, 12] }),
  ])('comes from the metadata: %j', async (config) => {
    expect((await load(await stateOf(config), config)).config).toEqual(config);
  });

  test("may be stated under MMagic's name for SwinIR", async () => {
    const { config } = await load(await stateOf(swin()), { type: 'SwinIRNet', img_range: 2 });
    expect(config).toEqual(swin({ img_range: 2 }));
  });

  test('is checked like any config', async () => {
    await expect(load(await stateOf(edsr()), { type: 'EDSR', res_scael: 1 })).rejects.toThrow(
      /the checkpoint: .*"res_scael". Did you mean "res_scale"/,
    );
    await expect(load(await stateOf(swin()), { type: 'SwinIR', mlp_ratio: 1e9 })).rejects.toThrow(
      'mlp.fc1.weight is [24, 12]',
    );
  });

  test('is not guessed', async () => {
    const state = await stateOf(compact({ act_type: 'relu' }));
    await expect(load(state)).rejects.toThrow('its activation is relu or leakyrelu');
  });
});

test.each([
  {
    conv_first: 'conv_first',
    block: (block, dense, conv) => `RRDB_trunk.${block}.RDB${dense}.conv${conv}`,
    ...{ conv_body: 'trunk_conv', conv_up1: 'upconv1', conv_up2: 'upconv2' },
    ...{ conv_hr: 'HRconv', conv_last: 'conv_last' },
  },
  {
    conv_first: 'model.0',
    block: (block, dense, conv) => `model.1.sub.${block}.RDB${dense}.conv${conv}.0`,
    ...{ conv_body: 'model.1.sub.2', conv_up1: 'model.3', conv_up2: 'model.6' },
    ...{ conv_hr: 'model.8', conv_last: 'model.10' },
  },
])("reads ESRGAN's spelling with $conv_hr", async (names) => {
  const state = await stateOf(rrdb());
  const respell = (layer) => names[layer] ?? names.block(...layer.match(/\d+/g));
  const entries = [...state].map(([key, tensor]) => [key.replace(/.*(?=\.)/, respell), tensor]);
  expect(await storeState((await load(new Map(entries))).network)).toEqual(state);
});

test.each([
  [1, { conv_hr: 2, conv_last: 4 }],
  [2, { conv_up1: 3, conv_hr: 5, conv_last: 7 }],
  [8, { conv_up1: 3, conv_up2: 6, conv_up3: 9, conv_hr: 11, conv_last: 13 }],
])("reads ESRGAN's first layout at ×%i", async (scale, head) => {
  const state = await stateOf(rrdb({ scale, unshuffle: false }));
  const places = { conv_first: 0, conv_body: '1.sub.2', ...head };
  const respell = (layer) =>
    `model.${places[layer] ?? layer.replace(/body(.*)rdb(.*)/, '1.sub$1RDB$2.0')}`;
  const entries = [...state].map(([key, tensor]) => [key.replace(/.*(?=\.)/, respell), tensor]);
  const { network, descriptor } = await load(new Map(entries));

  expect(descriptor.scale).toBe(scale);
  expectSameState(await storeState(network), state);
});

test('a SwinIR stripped of its masks and indices still shifts its windows', async () => {
  const state = await stateOf(swin({ img_size: 32 }));
  const { network } = await load(new Map([...state].filter(([key]) => !IS_DERIVED.test(key))));
  expectSameState(await storeState(network), state);
});

test.each([
  compact(),
  rrdb({ num_block: 1 }),
  msr(),
  mmagicMsr(),
  edsr(),
  edsrNet(),
  rcan({ num_block: 1, upscale: 2 }),
  swin({ depths: [2], num_heads: [2] }),
])('without any one weight, a $type is refused and that weight named', async (config) => {
  const state = await stateOf(config);
  for (const key of [...state.keys()].filter((key) => !IS_DERIVED.test(key))) {
    const rest = new Map([...state].filter(([other]) => other !== key));
    await expect(load(rest), key).rejects.toThrow(`lacks ${key}`);
  }
});

test('a stray key cannot ask for a vast network', async () => {
  const state = await stateOf(rrdb());
  state.set('body.999999999.rdb1.conv1.bias', state.get('conv_last.bias'));
  await expect(load(state)).rejects.toThrow('lacks body.2.rdb1.conv4.weight');
});

/**
 * Weights that keep the variance through every layer. Fresh ones are far smaller, so they would
 * hide how far a network sees.
 */
function enliven(state, outputGain) {
  const random = new Random(1, 'weights');
  const convolutions = [...state.values()].filter(({ shape }) => shape.length === 4);
  for (const [index, { shape, data }] of convolutions.entries()) {
    const gain = index === convolutions.length - 1 ? outputGain : 1;
    data.set(data.map(() => random.normal(0, gain / Math.sqrt(shape[1] * shape[2] * shape[3]))));
  }
  return state;
}

test.each([
  [compact({ upscale: 2 }), 1, 100],
  [msr({ upscale: 3 }), 0.3, 100],
  [msr(), 0.3, 100],
  [rrdb({ num_block: 1, scale: 2 }), 0.3, 100],
  [rrdb({ num_block: 23 }), 0.01, 50],
  [rrdb({ num_block: 1, scale: 1, unshuffle: false }), 0.3, 100],
  [mmagicMsr(), 0.1, 100],
  [edsr(), 0.3, 100],
  [edsrNet({ upscale_factor: 3 }), 0.3, 100],
  [rcan({ upscale: 2 }), 0.1, 50],
  [swin(), 0.1, 100],
])('tiles of %j agree with the whole', async (config, outputGain, leastPsnr) => {
  const { network, descriptor } = await load(enliven(await stateOf(config), outputGain));
  const model = new ImageModel(network, descriptor);

  const random = new Random(2, 'pixels');
  const [width, height] = [2 * descriptor.tiling.overlap + 32, 8];
  const data = new Uint16Array(width * height * 3).map(() => random.uniform(0, 65535));
  const image = new Image({ width, height, channels: 3, data });
  const size = { width: width * descriptor.scale, height: height * descriptor.scale };

  let tiles = 0;
  const whole = await model.run(image, size, { tile: 0 });
  const tiled = await model.run(image, size, { tile: 16, onProgress: (at) => (tiles = at.total) });
  const error = whole.data.reduce((sum, value, at) => sum + (value - tiled.data[at]) ** 2, 0);
  const unclipped = whole.data.filter((value) => value > 0 && value < 65535).length;

  expect(tiles).toBeGreaterThan(1);
  expect(unclipped / whole.data.length).toBeGreaterThan(0.2);
  expect(10 * Math.log10((65535 ** 2 * whole.data.length) / error)).toBeGreaterThan(leastPsnr);
});
