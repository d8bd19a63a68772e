import { seedInitialisation } from '@limpid/core/nn';
import { Registry } from '@limpid/core/registry';
import { add, Random, tidy } from '@limpid/ops';
import { onTestFinished } from 'vitest';

import { normalNoise } from '../../src/networks/generator.js';
import { components } from '../../src/networks/index.js';

const registry = new Registry(components);

export const STYLEGAN1 = {
  type: 'mmagic.StyleGAN1Generator',
  out_size: 16,
  style_channels: 6,
  num_mlps: 2,
  channels: [8, 6, 4],
};
export const STYLEGAN2 = { ...STYLEGAN1, type: 'mmagic.StyleGAN2Generator' };
export const STYLEGAN3 = {
  type: 'mmagic.StyleGAN3Generator',
  out_size: 16,
  style_channels: 6,
  noise_size: 5,
  img_channels: 3,
  synthesis_cfg: { channel_base: 64, channel_max: 8, num_layers: 4 },
};
export const PGGAN = {
  type: 'mmagic.PGGANGenerator',
  noise_size: 6,
  out_scale: 16,
  base_channels: 32,
  max_channels: 8,
};

/** Biases and noise strengths start at 0, so every weight is nudged, and then counts. */
export function build(config) {
  seedInitialisation(0);
  const network = registry.build('network', config).train(false);
  onTestFinished(() => network.dispose());

  const random = new Random('nudges');
  for (const parameter of network.namedParameters().values()) {
    tidy(() => parameter.assign(add(parameter, normalNoise(parameter.shape, random))));
  }
  return network;
}

export function noiseFor({ noiseSize }, count = 2, seed = 0) {
  return normalNoise([count, noiseSize], new Random(seed));
}

export function valuesOf(compute): number[] {
  return tidy(() => [...compute().dataSync()]);
}

export function largestGap(a: number[], b: number[]): number {
  if (a.length !== b.length) {
    throw new Error(`cannot compare ${a.length} values with ${b.length}`);
  }
  return a.reduce((most, value, index) => Math.max(most, Math.abs(value - b[index])), 0);
}
