import { join } from 'node:path';

import { ROOT } from '#test-support/paths';
import { scratchFolder } from '#test-support/scratch-folder';
import { Registry } from '@limpid/core/registry';
import { loadNetwork, saveWeights } from '@limpid/core/weights';
import { dispose, liveTensors, Random, tensor, tidy, useBackend } from '@limpid/ops';
import { beforeAll, expect, test } from 'vitest';

import { compactVsr } from '../../src/networks/architectures/compact-vsr.js';
import { CompactVSR } from '../../src/networks/compact-vsr/compact-vsr.js';
import { sharpWarp } from '../../src/networks/compact-vsr/resampling.js';
import { movingLayerClips } from '../../src/training/datasets/moving-layer-clips.js';

beforeAll(() => useBackend());

const TINY = { numFeat: 4, numBlock: 1, upscale: 3, imageFeat: 4, imageBlock: 2 };

function clipOf(length) {
  const random = new Random(length);
  const draw = () => new Float32Array(5 * 7 * 3).map(() => random.uniform());
  return Array.from({ length }, () => tensor(draw(), [1, 5, 7, 3]));
}

test('a stream gives the frames that a call gives, and leaks nothing when it is ended early', () => {
  const network = new CompactVSR(TINY).train(false);
  const clip = clipOf(4);
  const whole = network.call(clip);
  const before = liveTensors();

  const some = [...network.stream(clip, { start: 1, end: 3 })].filter(Boolean);
  expect(some.map((frame) => frame.dataSync())).toEqual(
    whole.slice(1, 3).map((frame) => frame.dataSync()),
  );
  dispose(some);

  const stream = network.stream(clip, { start: 0, end: 4 });
  [stream.next(), stream.next(), stream.return()].forEach(({ value }) =>
    expect(value).toBeUndefined(),
  );
  expect(liveTensors()).toBe(before);
});

test('a lone frame gets what the image network gives', () => {
  const network = new CompactVSR(TINY).train(false);
  const clip = clipOf(1);
  expect(network.call(clip)[0].dataSync()).toEqual(network.image.call(clip[0]).dataSync());
});

test('its sizes are read from its weights', async () => {
  const path = join(scratchFolder(), 'tiny.safetensors');
  await saveWeights(path, new CompactVSR(TINY), { config: { type: 'limpid.CompactVSR' } });
  const { config, descriptor } = await loadNetwork(path, [compactVsr]);
  expect(config).toMatchObject({
    num_feat: 4,
    num_block: 1,
    upscale: 3,
    image_feat: 4,
    image_block: 2,
  });
  expect(descriptor.scale).toBe(3);
});

test('the warp is exact on a parabola, which a bilinear reading would lift', () => {
  const values = tidy(() => {
    const parabola = tensor(
      Float32Array.from({ length: 8 }, (_, x) => x * x),
      [1, 1, 8, 1],
    );
    const flow = tensor(
      Float32Array.from({ length: 16 }, (_, i) => (i % 2 ? 0 : 0.5)),
      [1, 1, 8, 2],
    );
    return sharpWarp(parabola, flow).dataSync();
  });
  [2, 3, 4].forEach((x) => expect(values[x]).toBeCloseTo((x + 0.5) ** 2, 4));
});

test('a synthetic clip moves, and is the same for the same draws', async () => {
  const config = {
    type: 'MovingLayerClips',
    photos: join(ROOT, 'test-data/photos'),
    size: [24, 32],
    scale: 4,
    frames: 3,
  };
  const registry = new Registry([movingLayerClips]);
  const dataset = await registry.build('dataset', { ...config, jpeg: { quality: [60, 90] } });
  const { arrays } = await dataset.sample(0, new Random(1));

  expect([arrays.img.shape, arrays.gt.shape]).toEqual([
    [3, 6, 8, 3],
    [3, 24, 32, 3],
  ]);
  expect(arrays.gt.data.subarray(0, 2304)).not.toEqual(arrays.gt.data.subarray(-2304));
  expect((await dataset.sample(0, new Random(1))).arrays).toEqual(arrays);
  expect(() => registry.build('dataset', { ...config, scale: 5 })).toThrow('multiple of scale');
});
