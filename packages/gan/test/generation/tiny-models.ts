import { join } from 'node:path';

import { seedInitialisation } from '@limpid/core/nn';
import { Registry } from '@limpid/core/registry';
import { saveWeights } from '@limpid/core/weights';
import { add, mul, Random, tidy } from '@limpid/ops';
import { onTestFinished } from 'vitest';

import { scratchFolder } from '#test-support/scratch-folder';

import { createGenerator } from '../../src/index.js';
import { normalNoise } from '../../src/networks/generator.js';
import { components } from '../../src/networks/index.js';

export { PGGAN, STYLEGAN1, STYLEGAN2, STYLEGAN3 } from '../style/tiny-networks.js';

export const WGAN = { type: 'WGANGPGenerator', noise_size: 5, out_scale: 16, max_channels: 4 };
export const BIGGAN = {
  type: 'BigGANGenerator',
  output_scale: 32,
  base_channels: 1,
  noise_size: 8,
  num_classes: 3,
  shared_dim: 5,
};
export const BARE_SINGAN = {
  type: 'SinGANMultiScaleGenerator',
  in_channels: 3,
  out_channels: 3,
  num_scales: 1,
  num_layers: 3,
  base_channels: 4,
  min_feat_channels: 4,
};
export const SINGAN = {
  ...BARE_SINGAN,
  sampling: {
    sizes: [
      [8, 12],
      [10, 15],
    ],
    noise_weights: [1, 0.5],
  },
};

/** Saves a network whose weights are all nudged off 0, and whose colours mostly stay in range. */
export async function saveTiny(config, { noiseGain = 1 } = {}) {
  const path = join(scratchFolder(), 'g.safetensors');
  seedInitialisation(0);
  const network = new Registry(components).build('network', config).train(false);
  onTestFinished(() => network.dispose());

  const random = new Random('nudges');
  for (const [key, parameter] of network.namedParameters()) {
    const nudge = () => add(parameter, mul(normalNoise(parameter.shape, random), 0.2));
    const gain = /^to_rgb.*conv\.weight_orig$/.test(key) ? 0.2 : 1;
    const strength = key.includes('noise_injector') ? noiseGain : 1;
    tidy(() => parameter.assign(mul(nudge(), gain * strength)));
  }
  await saveWeights(path, network, { config });
  return { path, network };
}

export async function loadTiny(config, options = {}) {
  const { path, network } = await saveTiny(config, options);
  const generator = await createGenerator({ model: path });
  onTestFinished(() => generator.dispose());
  return { generator, network, path };
}
