import { VggFeatures } from '@limpid/core/backbones';
import { Registry } from '@limpid/core/registry';
import { concat, differentiate, full, liveTensors, ones, useBackend, zeros } from '@limpid/ops';
import { beforeAll, expect, test } from 'vitest';

import { saveFeatureWeights } from '#test-support/feature-weights';
import { scratchFolder } from '#test-support/scratch-folder';

import {
  CLIPLoss,
  components,
  FaceIdLoss,
  LightCNNFeatureLoss,
  PerceptualLoss,
} from '../src/index.js';

beforeAll(() => useBackend());

const registry = new Registry(components);
const valueOf = async (x) => (await x.data())[0];
const SHAPE = [1, 4, 4, 3];

async function perceptual(type, args = {}) {
  const pretrained = await saveFeatureWeights(scratchFolder(), new VggFeatures('vgg19', [2]));
  const config = { type, layer_weights: { conv1_2: 1 }, pretrained, ...args };
  const loss = registry.build('perceptual_loss', config);
  await loss.prepare();
  return loss;
}

test("MMagic's defaults take images from -1 to 1 and add a style term, and BasicSR's do not", async () => {
  const basicsr = (await perceptual('basicsr.PerceptualLoss')).call(ones(SHAPE), full(SHAPE, 0.5));
  const mmagic = (await perceptual('mmagic.PerceptualLoss')).call(ones(SHAPE), zeros(SHAPE));

  expect([Object.keys(basicsr), Object.keys(mmagic)]).toEqual([
    ['perceptual'],
    ['perceptual', 'style'],
  ]);
  expect(await valueOf(basicsr.perceptual)).toBeGreaterThan(0);
  expect(await valueOf(mmagic.perceptual)).toBe(await valueOf(basicsr.perceptual));
});

test('a grey image counts as three equal channels', async () => {
  const loss = await perceptual('basicsr.PerceptualLoss');
  const [light, dark] = [ones([1, 4, 4, 1]), zeros([1, 4, 4, 1])];
  const colour = loss.call(concat([light, light, light]), concat([dark, dark, dark]));
  expect(await valueOf(loss.call(light, dark).perceptual)).toBe(await valueOf(colour.perceptual));
});

test('only the prediction gets a gradient, and nothing outlives the loss', async () => {
  const [prediction, target] = [ones(SHAPE), zeros(SHAPE)];
  const before = liveTensors();
  const loss = await perceptual('mmagic.PerceptualLoss');
  const { gradients } = differentiate(
    () => loss.call(prediction, target).style,
    [prediction, target],
  );

  expect(gradients.map((gradient) => gradient?.shape)).toEqual([SHAPE, undefined]);
  loss.dispose();
  expect(liveTensors()).toBe(before + 2);
});

test.each([
  [{ layer_weights: { conv54: 1 } }, 'Did you mean "conv5_4"?'],
  [{ layer_weights: {} }, 'at least one layer'],
  [{ perceptual_weight: 0 }, 'both 0'],
  [{ type: 'mmagic.PerceptualLoss', perceptual_weight: 0, style_weight: 0 }, 'both 0'],
  [{ vgg_type: 'vgg16', pretrained: 'torchvision://vgg19' }, 'another network'],
])('%j is refused before any weights are read', (args, message) => {
  const config = { type: 'basicsr.PerceptualLoss', layer_weights: { conv1_1: 1 }, ...args };
  expect(() => registry.build('perceptual_loss', config)).toThrow(message);
});

test.each([
  ['vgg19-dcbb9e9d.pth', () => new PerceptualLoss({ layerWeights: { 34: 1 } })],
  ['light_cnn_feature.pth', () => new LightCNNFeatureLoss()],
  ['Arcface-IR-SE50', () => new FaceIdLoss()],
  ['ViT-B-16.pt', () => new CLIPLoss({ clipModel: { clipType: 'ViT-B/16' } })],
])('without %s, a loss asks for it and does not run', async (file, create) => {
  const loss = create();
  await expect(loss.prepare({ cache: scratchFolder(), offline: true })).rejects.toThrow(file);
  const second = loss instanceof CLIPLoss ? [[0]] : ones(SHAPE);
  expect(() => loss.call(ones(SHAPE), second)).toThrow('weights are not loaded');
});

test('a loss on whole images refuses a mask', () => {
  const image = ones(SHAPE);
  expect(() => new FaceIdLoss().call(image, image, image)).toThrow('takes no weight');
});
