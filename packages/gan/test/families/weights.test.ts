import { readFileSync } from 'node:fs';
import { join } from 'node:path';

import { seedInitialisation, withoutInitialisation } from '@limpid/core/nn';
import { Registry } from '@limpid/core/registry';
import { loadNetwork, recognise, saveWeights, storeState } from '@limpid/core/weights';
import { writeCheckpoint } from '@limpid/fileio/checkpoint';
import { liveTensors, Random, tensor, tidy, useBackend } from '@limpid/ops';
import { beforeAll, describe, expect, onTestFinished, test } from 'vitest';

import { largestDifference, noise, paint, pixelAt } from '#test-support/images';
import { testData } from '#test-support/paths';
import { runLimpid } from '#test-support/run-limpid';
import { scratchFolder } from '#test-support/scratch-folder';

import { familyZoo } from '../../src/family-zoo.js';
import { createTranslator, Image, readImage } from '../../src/index.js';
import { sampleNoise } from '../../src/networks/generator.js';
import { architectures, components } from '../../src/networks/index.js';

beforeAll(() => useBackend('auto', { threads: 1 }));

const registry = new Registry(components);
const RGB = { in_channels: 3, out_channels: 3 };
const RESNET = { type: 'mmagic.ResnetGenerator', ...RGB, base_channels: 4, num_blocks: 1 };
const UNET = {
  type: 'mmagic.UnetGenerator',
  ...RGB,
  base_channels: 2,
  num_down: 6,
  use_dropout: true,
};
const WGAN = { type: 'WGANGPGenerator', noise_size: 5, out_scale: 16, max_channels: 4 };
const BIGGAN = { type: 'BigGANGenerator', output_scale: 32, base_channels: 1, noise_size: 8 };

function build(config) {
  seedInitialisation(0);
  const network = registry.build('network', config).train(false);
  onTestFinished(() => network.dispose());
  return network;
}

/** Saves networks as MMagic does: under their prefixes, and with no config. */
async function saveAsMMagic(networks) {
  const tensors = new Map();
  for (const [prefix, network] of Object.entries(networks)) {
    (await storeState(network)).forEach((value, key) => tensors.set(prefix + key, value));
  }
  const path = join(scratchFolder(), 'model.safetensors');
  await writeCheckpoint(path, tensors);
  return path;
}

describe('recognising', () => {
  test.each([
    WGAN,
    { ...BIGGAN, num_classes: 3, shared_dim: 5 },
    { ...BIGGAN, num_classes: 3, shared_dim: 5, split_noise: false, with_spectral_norm: false },
    {
      ...BIGGAN,
      num_classes: 4,
      with_shared_embedding: false,
      split_noise: false,
      sn_style: 'torch',
    },
    { ...BIGGAN, with_shared_embedding: false },
    { ...BIGGAN, with_shared_embedding: false, split_noise: false },
    {
      ...BIGGAN,
      num_classes: 2,
      noise_size: 9,
      arch_cfg: {
        in_channels: [4, 8],
        out_channels: [8, 8],
        upsample: [true, false],
        attention: [true, false],
      },
    },
  ])('the weights alone rebuild %j', async (config) => {
    const original = build(config);
    const { network, descriptor } = await loadNetwork(
      await saveAsMMagic({ 'state_dict.generator_ema.module.': original }),
      architectures,
    );
    onTestFinished(() => network.dispose());

    const draw = (generator) =>
      tidy(() =>
        generator.call(sampleNoise(generator, 2, new Random(0)), { labels: [1, 0] }).dataSync(),
      );
    expect(draw(network)).toEqual(draw(original));
    expect(draw(network)).toHaveLength(2 * 3 * descriptor.outputSize ** 2);
  });

  test('a config that states more noise than its pieces take still loads', async () => {
    const config = { ...BIGGAN, noise_size: 11, num_classes: 2 };
    const path = join(scratchFolder(), 'model.safetensors');
    await saveWeights(path, build(config), { config });
    const { network } = await loadNetwork(path, architectures);
    expect(network.noiseSize).toBe(8);
    network.dispose();
  });

  test.each([
    ['wgangp_generator', '', { out_scale: 128, noise_size: 128 }, /wgan-gp/],
    [
      'biggan_generator_cifar',
      '',
      { output_scale: 32, base_channels: 64, num_classes: 10 },
      /cifar/,
    ],
    [
      'biggan_generator_attention',
      '',
      { output_scale: 128, base_channels: 8, noise_size: 120 },
      /^$/,
    ],
    ['singan_generator', '', { num_scales: 10, num_layers: 5, base_channels: 32 }, /^$/],
    ['pix2pix_unet', 'photo.', { generator: { num_down: 8, use_dropout: true } }, /pix2pix/],
    ['cyclegan_resnet', 'horse. zebra.', { generator: { num_blocks: 9 } }, /cyclegan/],
  ])(
    'the keys of %s are measured, and the zoo has their size',
    (name, prefixes, config, entries) => {
      const { weights } = JSON.parse(
        readFileSync(testData('reference', 'gan', `${name}.json`), 'utf8'),
      );
      const shapes = prefixes
        .split(' ')
        .flatMap((prefix) => weights.map(([key, shape]) => [prefix + key, { shape }]));
      expect(recognise(new Map(shapes), architectures, { source: name }).config).toMatchObject(
        config,
      );

      const count = shapes
        .filter(([key]) => !/running_|num_batches|weight_[uv]$/.test(key))
        .reduce((sum, [, { shape }]) => sum + shape.reduce((a, b) => a * b, 1), 0);
      for (const entry of familyZoo.filter((each) => entries.test(each.name))) {
        expect(entry.parameters).toBe(count);
      }
    },
  );

  test("the zoo has the size of ImageNet's BigGAN", () => {
    const config = { type: 'BigGANGenerator', output_scale: 128, num_classes: 1000 };
    const network = withoutInitialisation(() => registry.build('network', config));
    onTestFinished(() => network.dispose());
    const count = [...network.namedParameters().values()].reduce((sum, { size }) => sum + size, 0);
    expect(familyZoo.find(({ name }) => name.includes('imagenet')).parameters).toBe(count);
  });

  test("MMagic's SinGAN asks for its pickle", async () => {
    const original = build({ type: 'SinGANMultiScaleGenerator', ...RGB, num_scales: 1 });
    const { network } = await loadNetwork(
      await saveAsMMagic({ 'generator.': original }),
      architectures,
    );
    expect(() => network.noiseSize).toThrow('.pkl file');
    network.dispose();
  });
});

describe('translating', () => {
  async function open(networks) {
    const translator = await createTranslator({ model: await saveAsMMagic(networks) });
    onTestFinished(() => translator.dispose());
    return translator;
  }
  const bothWays = () => ({
    'state_dict.generators.horse.': build({ ...RESNET, init_cfg: { type: 'kaiming' } }),
    'state_dict.generators.zebra.': build(RESNET),
    'state_dict.discriminators.zebra.': build({
      type: 'PatchDiscriminator',
      in_channels: 3,
      base_channels: 1,
    }),
  });

  test.each([RESNET, { ...UNET, num_down: 5 }])(
    '$type sees BGR from -1 to 1, normalised as in training',
    async (config) => {
      const network = build(config).train(true);
      const image = new Image(noise(32, 32, 3));
      const result = await (await open({ '': network })).run(image);

      const swapped = (values) =>
        Float32Array.from(values, (_, at) => values[at + 2 - 2 * (at % 3)]);
      const input = swapped(image.data).map((value) => value / 127.5 - 1);
      const output = tidy(() => network.call(tensor(input, [1, 32, 32, 3])).dataSync());
      const expected = swapped(output).map((value) => (value + 1) * 127.5);
      expect(largestDifference(result.data, expected)).toBeLessThan(0.51);
    },
  );

  test("a CycleGAN of MMagic's needs its direction", async () => {
    const translator = await open(bothWays());
    const image = new Image(noise(8, 8, 3));
    expect(translator.domains).toEqual(['horse', 'zebra']);
    await expect(translator.run(image)).rejects.toThrow('(--to) to "horse" or "zebra"');
    await expect(translator.run(image, { to: 'zebras' })).rejects.toThrow('Did you mean "zebra"');

    const [horse, zebra] = await Promise.all(
      translator.domains.map((to) => translator.run(image, { to })),
    );
    expect(horse.data).not.toEqual(zebra.data);
  });

  test.each([RESNET, UNET])('$type takes any size', async (config) => {
    const translator = await open({ 'generators.photo.': build(config) });
    for (const [width, height] of [
      [1, 1],
      [3, 70],
      [21, 30],
    ]) {
      expect(await translator.run(new Image(noise(width, height, 3)))).toMatchObject({
        width,
        height,
      });
    }
    expect(await translator.run(new Image(noise(60, 40, 3)), { size: 10 })).toMatchObject({
      width: 15,
      height: 10,
    });
  });

  test('grey gains colour, and alpha and 16 bits are kept', async () => {
    const translator = await open({ '': build(RESNET) });
    const image = new Image(noise(9, 8, 2, Uint16Array));
    const result = await translator.run(image);

    expect(result).toMatchObject({ channels: 4, depth: 16 });
    expect(result.data.filter((_, at) => at % 4 === 3)).toEqual(
      image.data.filter((_, at) => at % 2 === 1),
    );
    expect(new Set(pixelAt(result, 4, 4).slice(0, 3)).size).toBe(3);
  });

  test('a model may take grey and give colour', async () => {
    const translator = await open({ '': build({ ...RESNET, in_channels: 1 }) });
    expect((await translator.run(new Image(noise(8, 8, 3)))).channels).toBe(3);
  });

  test('the seed picks the dropout', async () => {
    const translator = await open({ '': build({ ...UNET, init_cfg: { type: 'kaiming' } }) });
    const image = new Image(noise(64, 64, 3));
    const [first, same, other] = await Promise.all(
      [1, 1, 2].map((seed) => translator.run(image, { seed })),
    );
    expect(same.data).toEqual(first.data);
    expect(other.data).not.toEqual(first.data);
  });

  test('tiles leave no seam where the picture changes, and no tensors', async () => {
    const translator = await open({ '': build(RESNET) });
    // Tiles that were each normalised alone would give the dark half two different looks.
    const image = new Image(
      paint(200, 8, 3, (x, y, c) => (x < 140 ? 20 : 200) + 9 * ((x + y + c) % 4)),
    );
    const [live, progress] = [liveTensors(), []];
    const result = await translator.run(image, { tile: 24, onProgress: (at) => progress.push(at) });

    expect(progress.at(-1).total).toBeGreaterThan(4);
    for (let x = 28; x < 116; x += 4) {
      expect(largestDifference(pixelAt(result, x, 4), pixelAt(result, 24, 4))).toBeLessThanOrEqual(
        1,
      );
    }
    expect(largestDifference(pixelAt(result, 172, 4), pixelAt(result, 24, 4))).toBeGreaterThan(1);
    expect(liveTensors()).toEqual(live);
  });

  test('what cannot translate is refused', async () => {
    await expect(createTranslator()).rejects.toThrow(/no translation model.*horse2zebra: Apache/s);
    await expect(createTranslator({ model: 'mmagic-biggan-cifar10-32' })).rejects.toThrow(
      'is for generation',
    );
    await expect(open({ '': build(WGAN) })).rejects.toThrow('holds a WGANGPGenerator');

    const translator = await open({ '': build(RESNET) });
    const image = new Image(noise(8, 8, 3));
    await expect(translator.run(image, { size: 0.5 })).rejects.toThrow('size must be');
    translator.dispose();
    await expect(translator.run(image)).rejects.toThrow('disposed');
  });

  test('limpid translate mirrors a folder', async () => {
    const cwd = scratchFolder();
    await new Image(noise(20, 10, 3)).save(join(cwd, 'in', 'field', 'a.png'));
    const model = await saveAsMMagic(bothWays());
    const args = ['translate', 'in', '-o', 'out', '-m', model, '--to', 'zebra', '--size', '8'];

    expect(runLimpid(args, { cwd })).toMatchObject({
      status: 0,
      stdout: expect.stringContaining('16 × 8'),
    });
    expect(await readImage(join(cwd, 'out', 'field', 'a.png'))).toMatchObject({
      width: 16,
      height: 8,
    });
  });
});
