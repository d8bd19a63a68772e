import { join } from 'node:path';

import { seedInitialisation } from '@limpid/core/nn';
import { Registry } from '@limpid/core/registry';
import { saveWeights } from '@limpid/core/weights';
import { useBackend } from '@limpid/ops';
import { onTestFinished } from 'vitest';

import { paint } from '#test-support/images';
import { scratchFolder } from '#test-support/scratch-folder';

import { createHarmonizer, Image } from '../src/index.js';
import { networks } from '../src/networks/index.js';

export const TINY = {
  type: 'HINet',
  base_size: 32,
  channels: 4,
  hrnet: null,
  predictor_channels: 8,
  mlp_dim: 8,
  factorize_dim: 4,
  content_layers: [1, 1, 1],
  appearance_layers: 1,
  table_size: 5,
  lut_dim: 3,
};

export const PIXELWISE = { hand_over: 'pixelwise' };

/** A seeded, untrained network, which is disposed when the test ends. */
export async function tinyNetwork(changes = {}) {
  await useBackend('auto', { threads: 1 });
  seedInitialisation(1);
  const network = new Registry(networks).build('network', { ...TINY, ...changes }).train(false);
  onTestFinished(() => network.dispose());
  return network;
}

export async function saveTinyModel(changes = {}) {
  const path = join(scratchFolder(), 'tiny.safetensors');
  await saveWeights(path, await tinyNetwork(changes), { config: { ...TINY, ...changes } });
  return path;
}

export async function tinyHarmonizer(changes = {}) {
  const harmonizer = await createHarmonizer({ model: await saveTinyModel(changes), threads: 1 });
  onTestFinished(() => harmonizer.dispose());
  return harmonizer;
}

export const isInBox = (x, y) => x >= 8 && x < 24 && y >= 16 && y < 32;

/** White in that box. Its edges lie on JPEG's blocks. */
export function boxMask(width, height) {
  return new Image(paint(width, height, 1, (x, y) => (isInBox(x, y) ? 255 : 0)));
}

export function plainMask(width, height, level = 255) {
  return new Image(paint(width, height, 1, () => level));
}
