import { AlexNetFeatures, VggFeatures } from '@limpid/core/backbones';
import { crop, toRgb } from '@limpid/core/pixels';
import { Registry } from '@limpid/core/registry';
import { toFloat32 } from '@limpid/fileio/checkpoint';
import { liveTensors, useBackend } from '@limpid/ops';
import { beforeAll, expect, test, vi } from 'vitest';

import { saveFeatureWeights } from '#test-support/feature-weights';
import { scratchFolder } from '#test-support/scratch-folder';

import { bundledWeights, readTensors } from '../src/bundled-weights.js';
import { components, createDists, createLpips, dists, lpips } from '../src/index.js';
import { noise } from './pictures.js';

const [a, b] = [noise('a', 35, 37), noise('b', 35, 37)];
const between = { shape: a.shape, data: a.data.map((level, i) => 0.9 * level + 0.1 * b.data[i]) };

const saveAlexNet = () => saveFeatureWeights(scratchFolder(), new AlexNetFeatures(['relu5']));

beforeAll(() => useBackend());

// The sums are those of the authors' own files.
test.each([
  ['lpips-alex', 'lin4.model.1.weight', 256, 20.317177],
  ['lpips-vgg', 'lin4.model.1.weight', 512, 47.034854],
  ['dists', 'alpha', 1475, 0.87605],
])('%s holds the published weights', async (name, key, channels, total) => {
  const [stored] = await readTensors(bundledWeights(name), { [key]: [1, channels, 1, 1] });
  expect(toFloat32(stored).reduce((sum, weight) => sum + weight)).toBeCloseTo(total, 5);
});

test('each distance starts at 0, grows with the difference and leaks nothing', async () => {
  const vgg16 = await saveFeatureWeights(scratchFolder(), new VggFeatures('vgg16', ['relu5_3']));
  const alexnet = await saveAlexNet();
  const before = liveTensors();

  for (const metric of [
    await createLpips({ pretrained: alexnet }),
    await createLpips({ net: 'vgg', pretrained: vgg16 }),
    await createDists({ pretrained: vgg16 }),
  ]) {
    const near = await metric.score(between, a);
    expect(await metric.score(a, a)).toBe(0);
    expect(near).toBeGreaterThan(0);
    expect(await metric.score(b, a)).toBeGreaterThan(near);
    metric.dispose();
  }
  expect(liveTensors()).toBe(before);
});

test('the function and the evaluator metric crop the border and repeat grey', async () => {
  const pretrained = await saveAlexNet();
  const [pred, gt] = [noise('pred', 35, 35, 1), noise('gt', 35, 35, 1)];
  const inner = (pixels) => toRgb(crop(pixels, { top: 2, left: 2, height: 31, width: 31 }));
  const expected = await lpips(inner(pred), inner(gt), { pretrained });
  const before = liveTensors();

  expect(await lpips(pred, gt, { pretrained, cropBorder: 2 })).toBe(expected);

  const metric = new Registry(components).build('metric', {
    type: 'LPIPS',
    pretrained,
    crop_border: 2,
  });
  const scores = await metric.process([{ arrays: { pred, gt }, meta: {} }]);
  metric.dispose();
  expect(metric.compute(scores)).toEqual({ LPIPS: expected });
  expect(liveTensors()).toBe(before);
});

test('missing or wrong weights are an error that names them', async () => {
  const offline = { offline: true, cache: scratchFolder() };
  const pretrained = await saveAlexNet();

  await expect(lpips(a, b, offline)).rejects.toThrow(/alexnet weights.*Download \S+alexnet-owt/);
  await expect(dists(a, b, { pretrained })).rejects.toThrow('pretrained vgg16 weights');
  await expect(lpips(a, b, { pretrained, heads: bundledWeights('lpips-vgg') })).rejects.toThrow(
    '"lin1.model.1.weight" of shape [1, 192, 1, 1], found one of [1, 128, 1, 1]',
  );

  const metric = new Registry(components).build('metric', { type: 'DISTS', pretrained: 'no.pth' });
  await expect(metric.prepare()).rejects.toThrow(/"no\.pth".*vgg16-397923af\.pth/s);
});

test('says why images cannot be scored', async () => {
  const metric = await createLpips({ pretrained: await saveAlexNet() });

  await expect(metric.score(a, noise('c', 35, 36))).rejects.toThrow('is 37×35 but');
  await expect(metric.score(a, b, { cropBorder: 3 })).rejects.toThrow('at least 31 pixels');

  const limit = vi.spyOn(process, 'constrainedMemory').mockReturnValue(1000);
  await expect(metric.score(a, b)).rejects.toThrow('Score smaller images');
  limit.mockRestore();
  metric.dispose();
});
