import { withLayerRandom } from '@limpid/core/nn';
import { Registry } from '@limpid/core/registry';
import { loadState, storeState } from '@limpid/core/weights';
import { liveTensors, Random, tensor, tidy, useBackend } from '@limpid/ops';
import { beforeAll, expect, test } from 'vitest';

import { components, SwinIR } from '../../src/networks/index.js';

const TINY = { embedDim: 8, depths: [2, 2], numHeads: [2, 2], windowSize: 2, imgSize: 4 };

function outputOf(network, seed) {
  const pixels = Array.from({ length: 4 * 3 * 5 * 3 }, (_, index) => Math.sin(index));
  return withLayerRandom(new Random(seed), () =>
    tidy(() => network.call(tensor(pixels, [4, 3, 5, 3])).dataSync()),
  );
}

beforeAll(() => useBackend());

test('drops blocks at random in training only', () => {
  const network = new SwinIR({ ...TINY, dropPathRate: 0.5 });
  expect(outputOf(network, 1)).toEqual(outputOf(network, 1));
  expect(outputOf(network, 1)).not.toEqual(outputOf(network, 2));

  network.train(false);
  expect(outputOf(network, 1)).toEqual(outputOf(network, 2));
});

test('leaves no tensor behind', () => {
  const before = liveTensors();
  const network = new SwinIR(TINY);
  outputOf(network, 1);
  network.dispose();
  expect(liveTensors()).toBe(before);
});

test("saves the constants that upstream's strict loading asks for", async () => {
  const state = await storeState(new SwinIR(TINY));
  const blocks = 'layers.1.residual_group.blocks';
  const mask = state.get(`${blocks}.1.attn_mask`);

  expect([...state.get(`${blocks}.0.attn.relative_position_index`).data]).toEqual([
    4, 3, 1, 0, 5, 4, 2, 1, 7, 6, 4, 3, 8, 7, 5, 4,
  ]);
  expect(state.has(`${blocks}.0.attn_mask`)).toBe(false);
  expect(mask.shape).toEqual([4, 4, 4]);
  // The first query of each window: the last column and the last row wrap round.
  expect([0, 16, 32, 48].map((start) => [...mask.data.subarray(start, start + 4)])).toEqual([
    [0, 0, 0, 0],
    [0, -100, 0, -100],
    [0, 0, -100, -100],
    [0, -100, -100, -100],
  ]);
});

test('takes weights that were trained on crops of another size', async () => {
  const [trained, tuned] = [4, 8].map((imgSize) => new SwinIR({ ...TINY, imgSize }).train(false));
  loadState(tuned, await storeState(trained), { source: 'trained' });
  expect(outputOf(tuned, 1)).toEqual(outputOf(trained, 1));
});

test.each([
  [{ ape: true }, /ape.*can only be false/],
  [{ num_heads: [6, 6, 6, 5] }, /num_heads.*a divisor of embed_dim/],
  [{ upscale: 4 }, /upscale.*must be 1 with the upsampler ""/],
  [{ upsampler: 'nearest+conv', upscale: 3 }, /upscale.*must be 2 or 4/],
])('refuses %j', (args, message) => {
  const build = () => new Registry(components).build('network', { type: 'SwinIRNet', ...args });
  expect(build).toThrow(message);
});
