import { join } from 'node:path';

import { seedInitialisation } from '@limpid/core/nn';
import { Registry } from '@limpid/core/registry';
import { saveWeights } from '@limpid/core/weights';
import { Random, tensor, useBackend } from '@limpid/ops';

import { components } from '../src/networks/index.js';

await useBackend('native', { threads: 1 });

export const TINY = {
  type: 'epe.hr',
  num_gbuffer_channels: 8,
  num_stages: 2,
  num_blocks: 1,
  num_gbuffer_layers: 1,
  width: 8,
  gbuffer_width: 4,
  gbuffer_encoder_norm: 'residual2',
};

export function buildNetwork(config) {
  seedInitialisation(0);
  return new Registry(components).build('network', config);
}

export function noise(name: string, shape: number[]) {
  const random = new Random(name);
  const size = shape.reduce((a, b) => a * b);
  return tensor(
    Float32Array.from({ length: size }, () => random.uniform()),
    shape,
  );
}

/** Saves an untrained generator, after the one pass in training that settles its spectral norms. */
export async function saveTinyGenerator(folder: string, changes = {}) {
  const config = { ...TINY, ...changes };
  const generator = buildNetwork(config);
  generator.call(...[3, 8, 12].map((channels) => noise('x', [1, 4, 4, channels])));

  const path = join(folder, 'generator.safetensors');
  await saveWeights(path, generator, { config });
  generator.dispose();
  return path;
}
