import { readFileSync } from 'node:fs';
import { join } from 'node:path';

import { withoutInitialisation } from '@limpid/core/nn';
import { Registry } from '@limpid/core/registry';
import { loadNetwork, recognise, saveWeights, storeState } from '@limpid/core/weights';
import { writeCheckpoint } from '@limpid/fileio/checkpoint';
import { Random, sizeOf, useBackend } from '@limpid/ops';
import { beforeAll, describe, expect, onTestFinished, test } from 'vitest';

import { testData } from '#test-support/paths';
import { runLimpid } from '#test-support/run-limpid';
import { scratchFolder } from '#test-support/scratch-folder';

import { architectures, components } from '../../src/networks/index.js';
import { zoo } from '../../src/zoo.js';
import {
  build,
  noiseFor,
  PGGAN,
  STYLEGAN1,
  STYLEGAN2,
  STYLEGAN3,
  valuesOf,
} from './tiny-networks.js';

beforeAll(() => useBackend('auto', { threads: 1 }));

const source = 'model.pth';

/** Through a file that states no config, as other programs write them. */
async function load(tensors) {
  const path = join(scratchFolder(), 'model.safetensors');
  await writeCheckpoint(path, tensors);
  const loaded = await loadNetwork(path, architectures);
  onTestFinished(() => loaded.network.dispose());
  return loaded;
}

function under(prefix: string, state) {
  return new Map([...state].map(([key, value]) => [prefix + key, value]));
}

function picture(generator): number[] {
  const labels = generator.numClasses > 0 ? [1, 0] : undefined;
  return valuesOf(() => generator.call(noiseFor(generator), { labels, layerNoise: 'stored' }));
}

function recorded(name: string) {
  return JSON.parse(readFileSync(testData('reference', 'gan', `${name}.json`), 'utf8'));
}

/** The keys and shapes of a reference case, which are a published file's. It has no values. */
function layoutOf(name: string) {
  return new Map(recorded(name).weights.map(([key, shape]) => [key, { dtype: 'float32', shape }]));
}

function filled(layout) {
  const random = new Random(0);
  const entries = [...layout].map(([key, { shape }]) => {
    const data = Float32Array.from({ length: sizeOf(shape) }, () => random.normal());
    return [key, { dtype: 'float32', shape, data }];
  });
  return new Map(entries);
}

describe('a generator saved with no config', () => {
  const radial = { ...STYLEGAN3.synthesis_cfg, conv_kernel: 1, use_radial_filters: true };
  const ladder = { out_size: 128, channels: undefined, narrow: 1 / 128 };

  test.each([
    STYLEGAN2,
    { ...STYLEGAN2, out_size: 4, channels: [3], out_channels: 1, num_mlps: 1 },
    { ...STYLEGAN2, ...ladder, channel_multiplier: 1 },
    { ...STYLEGAN2, noise_size: 3, cond_size: 4, cond_mapping_channels: 5 },
    { ...STYLEGAN2, update_mean_latent_with_ema: true },
    STYLEGAN1,
    { ...STYLEGAN1, ...ladder },
    PGGAN,
    { ...PGGAN, fused_upconv: false },
    { ...PGGAN, out_scale: 4 },
    STYLEGAN3,
    { ...STYLEGAN3, img_channels: 1, synthesis_cfg: { ...radial, filter_size: 4 } },
    { ...STYLEGAN3, mapping_cfg: { cond_size: 3, num_layers: 1, w_avg_beta: null } },
  ])('is recognised and draws the same: %j', async (config) => {
    const original = build(config);

    const loaded = await load(
      under('state_dict.generator_ema.module.', await storeState(original)),
    );

    expect(loaded.config.type).toBe(config.type);
    expect(loaded.descriptor).toMatchObject({ task: 'generation', outputSize: original.outScale });
    expect(picture(loaded.network)).toEqual(picture(original));
  });
});

test.each([
  {
    ...STYLEGAN2,
    bgr2rgb: true,
    lr_mlp: 0.1,
    blur_kernel: [1, 2, 1],
    channels: null,
    max_channels: 4,
  },
  { type: 'basicsr.StyleGAN2Generator', out_size: 8, num_style_feat: 4, num_mlp: 1, narrow: 0.01 },
  { ...PGGAN, label_size: 2, channel_decay: 0.5 },
  { ...STYLEGAN3, rgb2bgr: true, synthesis_cfg: { ...STYLEGAN3.synthesis_cfg, margin_size: 2 } },
])('a saved config settles what the shapes cannot tell: %j', async (config) => {
  const original = build(config);
  const path = join(scratchFolder(), 'generator.safetensors');
  await saveWeights(path, original, { config });

  const { network } = await loadNetwork(path, architectures);
  onTestFinished(() => network.dispose());

  expect(network.channelOrder).toBe(original.channelOrder);
  expect(picture(network)).toEqual(picture(original));
});

test.each([
  ['stylegan2_generator_256', { type: 'mmagic.StyleGAN2Generator', out_size: 256, num_mlps: 8 }],
  ['basicsr_stylegan2_generator_256', { type: 'basicsr.StyleGAN2Generator', num_style_feat: 512 }],
  ['stylegan2_discriminator_256', { type: 'mmagic.StyleGAN2Discriminator', in_size: 256 }],
  ['basicsr_stylegan2_discriminator_32', { in_size: 32, narrow: 0.0625 }],
  ['stylegan2_discriminator_conditional', { cond_size: 5, cond_mapping_layers: 2 }],
  ['stylegan1_generator_256', { type: 'mmagic.StyleGAN1Generator', out_size: 256 }],
  [
    'pggan_generator',
    { out_scale: 128, base_channels: 8192, max_channels: 512, fused_upconv: true },
  ],
  ['stylegan3_t_generator', { synthesis_cfg: { channel_base: 512, use_radial_filters: false } }],
  ['stylegan3_r_generator', { synthesis_cfg: { channel_base: 256, use_radial_filters: true } }],
])("upstream's layout %s is measured", (name, expected) => {
  expect(recognise(layoutOf(name), architectures, { source }).config).toMatchObject(expected);
});

describe("rosinality's spelling", () => {
  const basicSr = filled(layoutOf('basicsr_stylegan2_path_length'));
  const RENAMED = [
    [/^style_mlp/, 'style'],
    [/^constant_input.weight/, 'input.input'],
    [/^style_(conv1|convs\.\d)\.weight/, '$1.noise.weight'],
    [/^style_conv/, 'conv'],
    [/modulated_conv/, 'conv'],
    [/^noises.noise/, 'noises.noise_'],
  ];
  const rosinality = new Map(
    [...basicSr].map(([key, value]) => [
      RENAMED.reduce((k, [a, b]) => k.replace(a, b), key),
      value,
    ]),
  );

  test("draws what BasicSR's does, in RGB, from the averaged generator", async () => {
    const untrained = [...filled(rosinality)].slice(0, 3);
    const { network } = await load(
      new Map([...under('g.', untrained), ...under('g_ema.', rosinality)]),
    );
    const twin = await load(under('params_ema.', basicSr));

    expect(network.channelOrder).toBe('RGB');
    expect(picture(network)).toEqual(picture(twin.network));
  });

  test('may lack the noise maps', async () => {
    const { network } = await load(
      new Map([...rosinality].filter(([key]) => !key.startsWith('noises.'))),
    );
    const silent = valuesOf(() => network.call(noiseFor(network), { layerNoise: 'none' }));

    expect(picture(network)).not.toEqual(silent);
  });
});

describe('a file is refused', () => {
  test('with a missing weight, by its name', async () => {
    const state = await storeState(build(STYLEGAN2));
    state.delete('convs.3.conv.weight_orig');

    await expect(load(state)).rejects.toThrow(/model\.safetensors.*convs\.3\.conv\.weight_orig/s);
  });

  test('with a blur that is not the usual one, unless its config says so', async () => {
    const state = await storeState(build({ ...STYLEGAN2, blur_kernel: [1, 2, 1] }));

    await expect(load(state)).rejects.toThrow(/blur_kernel/);
  });

  test.each([
    [STYLEGAN2, { channels: [1e5, 1e5, 1e5] }, /8, 6, 4 channels/],
    [STYLEGAN1, { narrow: 1e4 }, /8, 6, 4 channels/],
    [PGGAN, { base_channels: 1e7, max_channels: 1e5 }, /conv_blocks\.0/],
    [STYLEGAN3, { synthesis_cfg: { channel_base: 1e7, channel_max: 1e5 } }, /L0_36_100000/],
  ])('whose config asks for a vast network: %j', async (config, wrong, message) => {
    const state = await storeState(build(config));
    const stated = { ...config, ...wrong };

    expect(() => recognise(state, architectures, { source, stated })).toThrow(message);
  });
});

test("the zoo states its StyleGANs' sizes, and which is not for commercial use", () => {
  const entries = zoo.filter(({ architecture }) => architecture.startsWith('StyleGAN2'));
  const registry = new Registry(components);
  const sizes = [256, 1024].map((size) => {
    const config = { type: STYLEGAN2.type, out_size: size, style_channels: 512 };
    const network = withoutInitialisation(() => registry.build('network', config));
    const count = [...network.namedParameters().values()].reduce((sum, each) => sum + each.size, 0);
    network.dispose();
    return count;
  });

  expect(entries.map(({ parameters }) => parameters)).toEqual([sizes[0], sizes[1], sizes[1]]);
  expect(entries.at(-1).licence).toMatch(/NON-COMMERCIAL/);
});

test('limpid inspect gives the size of the images', async () => {
  const path = join(scratchFolder(), 'generator.safetensors');
  await saveWeights(path, build(STYLEGAN2), { config: STYLEGAN2 });

  expect(runLimpid(['inspect', path]).stdout).toMatch(/generation, 16×16 pixels of 3 channels/);
});
