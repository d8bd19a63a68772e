import { mkdirSync } from 'node:fs';
import { join } from 'node:path';

import { readCheckpoint } from '@limpid/fileio/checkpoint';
import { liveTensors, min, ones, relu, tidy, useBackend, zeros } from '@limpid/ops';
import { beforeAll, describe, expect, test } from 'vitest';

import { saveFeatureWeights } from '#test-support/feature-weights';
import { scratchFolder } from '#test-support/scratch-folder';

import { AlexNetFeatures, Pretrained, VGG_TYPES, VggFeatures } from '../../src/backbones/index.js';
import { FEATURE_WEIGHTS } from '../../src/backbones/zoo.js';
import { Module, withoutInitialisation } from '../../src/nn/index.js';

beforeAll(() => useBackend());

const shallowVgg = () => new VggFeatures('vgg19', ['conv1_2']);
const sizeOf = (network) => [...network.namedParameters().values()].reduce((n, p) => n + p.size, 0);

describe('feature networks', () => {
  // torchvision's published totals, less the classifier that all VGGs share.
  const CLASSIFIER = 123_642_856;
  const TOTALS = [
    132_863_336, 133_047_848, 138_357_544, 143_667_240, 132_868_840, 133_053_736, 138_365_992,
    143_678_248,
  ];

  test.each(VGG_TYPES.map((type, index) => [type, TOTALS[index] - CLASSIFIER]))(
    "%s has torchvision's size",
    (type, expected) => {
      const network = withoutInitialisation(() => new VggFeatures(type, ['pool5']));
      expect([sizeOf(network), FEATURE_WEIGHTS[type].parameters]).toEqual([expected, expected]);
      network.dispose();
    },
  );

  test('only the layers up to the last tap are built', () => {
    const layers = new Set(
      [...new VggFeatures('vgg11_bn', ['conv2_1']).stateDict().keys()].map((key) =>
        key.slice(0, 10),
      ),
    );
    expect([...layers]).toEqual(['features.0', 'features.1', 'features.4']);
  });

  test('taps come in the order asked, by name or index, and a convolution before its ReLU', async () => {
    const network = new VggFeatures('vgg19', ['pool1', 'relu1_2', 2, 'conv1_2']);
    const [pooled, rectified, byIndex, byName] = network.call(ones([1, 4, 6, 3]));

    expect(pooled.shape).toEqual([1, 2, 3, 64]);
    expect(await byIndex.data()).toEqual(await byName.data());
    expect((await min(byName).data())[0]).toBeLessThan(0);
    expect(await relu(byName).data()).toEqual(await rectified.data());
  });

  test("AlexNet gives torchvision's shapes, down to its smallest image", () => {
    const network = withoutInitialisation(() => new AlexNetFeatures(['relu1', 'relu2', 'relu5']));
    expect(network.call(zeros([1, 31, 63, 3])).map(({ shape }) => shape)).toEqual([
      [1, 7, 15, 64],
      [1, 3, 7, 192],
      [1, 1, 3, 256],
    ]);
    expect(sizeOf(network)).toBe(FEATURE_WEIGHTS.alexnet.parameters);
    expect(() => network.call(zeros([1, 30, 63, 3]))).toThrow('at least 31 pixels a side');
  });

  test('an unknown layer gets a suggestion', () => {
    expect(() => new VggFeatures('vgg19', ['conv54'])).toThrow('Did you mean "conv5_4"?');
    expect(() => new VggFeatures('vgg16', [34])).toThrow('or 0 to 30');
  });
});

describe('Pretrained', () => {
  test('loads the layers that it needs from a longer file, frozen', async () => {
    const path = await saveFeatureWeights(scratchFolder(), new VggFeatures('vgg19', ['conv2_1']));
    const before = liveTensors();
    const vgg = new Pretrained('vgg19', shallowVgg, path);
    expect(() => vgg.network).toThrow('the vgg19 weights are not loaded');

    const [network, again] = await Promise.all([vgg.load(), vgg.load()]);
    const bias = network.stateDict().get('features.2.bias');
    expect(again).toBe(network);
    expect(await bias.data()).toEqual(
      (await readCheckpoint(path)).tensors.get('features.2.bias').data,
    );
    expect(bias.trainable).toBe(false);

    tidy(() => void network.call(ones([1, 2, 2, 3])));
    vgg.dispose();
    expect(liveTensors()).toBe(before);
  });

  test('a module that holds one neither saves it nor trains it', async () => {
    const build = () => new VggFeatures('vgg11_bn', ['bn1_1']);
    const path = await saveFeatureWeights(scratchFolder(), build());
    const holder = new (class extends Module {
      vgg = new Pretrained('vgg11_bn', build, path);
    })();

    const network = await holder.vgg.load();
    expect(holder.train().stateDict().size).toBe(0);
    expect([...network.namedModules().values()].some(({ training }) => training)).toBe(false);
  });

  test.each([undefined, 'vgg19', 'torchvision://vgg19', FEATURE_WEIGHTS.vgg19.weights.url])(
    'the source %s says what to fetch, and then finds it in the cache',
    async (source) => {
      const cache = scratchFolder();
      const vgg = new Pretrained('vgg19', shallowVgg, source);
      await expect(vgg.load({ cache, offline: true })).rejects.toThrow(
        /pretrained vgg19 weights.*Download https:.*vgg19-dcbb9e9d\.pth and save it as/,
      );

      mkdirSync(join(cache, 'models'));
      await saveFeatureWeights(join(cache, 'models'), shallowVgg(), 'vgg19-dcbb9e9d.pth');
      expect(await vgg.load({ cache, offline: true })).toBeInstanceOf(VggFeatures);
    },
  );

  test('a missing file, or one of another network, is named with the file to fetch', async () => {
    const folder = scratchFolder();
    const other = await saveFeatureWeights(folder, new AlexNetFeatures(['conv1']));
    const before = liveTensors();

    for (const path of [join(folder, 'absent.pth'), other]) {
      const { message } = await new Pretrained('vgg19', shallowVgg, path).load().catch((e) => e);
      expect(message).toContain(path);
      expect(message).toContain('vgg19-dcbb9e9d.pth');
    }
    expect(liveTensors()).toBe(before);
  });
});
