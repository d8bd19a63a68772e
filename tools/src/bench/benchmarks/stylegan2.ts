import { join } from 'node:path';

import { isDerived } from '@limpid/core/nn';
import type { ComponentConfig } from '@limpid/core/registry';
import { type StoredTensor, writeSafetensors } from '@limpid/fileio/checkpoint';
import { useBackend } from '@limpid/ops';

import { seeded } from '../../reference/seeded.js';
import type { Benchmark } from '../benchmark.js';
import { limpidSide, peerSide, race } from '../race.js';
import { emptyNetwork, type Workload } from '../workload.js';
import { trainingSides } from './train-step.js';

const LATENT_SIZE = 512;
/** The spread of uniform values with a variance of 1. */
const UNIT_SPREAD = Math.sqrt(3);
const MAPPING_RATE = 0.01;
/** MMagic's batch for one device. */
const BATCH_SIZE = 4;

function generator(size: number, narrow: number): ComponentConfig {
  return { type: 'mmagic.StyleGAN2Generator', out_size: size, style_channels: LATENT_SIZE, narrow };
}

function entry(
  name: string,
  shape: number[],
  center: number,
  spread: number,
): [string, StoredTensor] {
  return [name, { dtype: 'float32', shape, data: seeded(name, shape, center, spread) }];
}

/** Equalised layers store weights of unit variance, over their learning rate. */
async function writeWeights(path: string, network: ComponentConfig): Promise<string> {
  await useBackend('wasm');
  const module = emptyNetwork(network);
  const stored = [...module.stateDict()].filter(([, value]) => !isDerived(value));
  const weights = stored.map(([name, { shape }]) => {
    const spread = /bias$|noise_injector/.test(name) ? 0.2 : UNIT_SPREAD;
    const rate = name.startsWith('style_mapping') ? MAPPING_RATE : 1;
    return entry(name, shape, name.endsWith('modulation.bias') ? 1 : 0, spread / rate);
  });
  module.dispose();
  await writeSafetensors(path, new Map(weights));
  return path;
}

async function writeWorkload(
  folder: string,
  network: ComponentConfig,
  shapes: Record<string, number[]>,
): Promise<Workload> {
  const inputs = join(folder, 'inputs.safetensors');
  const entries = Object.entries(shapes).map(([name, shape]) => entry(name, shape, 0, UNIT_SPREAD));
  await writeSafetensors(inputs, new Map(entries));
  return { network, inputs, weights: await writeWeights(join(folder, 'g.safetensors'), network) };
}

/** One image from the official 256-pixel layout. */
export const styleGan2: Benchmark = {
  name: 'stylegan2',
  async *run(options) {
    const [size, narrow] = options.quick ? [16, 1 / 16] : [256, 1];
    const job = await writeWorkload(options.folder, generator(size, narrow), {
      noise: [1, LATENT_SIZE],
    });
    const sides = [
      limpidSide('stylegan2-generate'),
      peerSide('PyTorch', 'torch_stylegan2_generate', ['torch', 'numpy', 'safetensors']),
    ];
    yield race(
      { title: `StyleGAN2, one ${size}x${size} image`, sides, job, tolerance: 1e-4 },
      options,
    );
  },
};

/** An iteration in which both regularisers are due. The sides must agree on their first losses. */
function trainingStep(name: string, fullNarrow: number): Benchmark {
  return {
    name,
    async *run(options) {
      const [size, narrow] = options.quick ? [16, 1 / 32] : [64, fullNarrow];
      const workload = await writeWorkload(options.folder, generator(size, narrow), {
        // Two noises, which are mixed, for each of an iteration's three batches of fakes.
        noise: [6, BATCH_SIZE, LATENT_SIZE],
        real: [BATCH_SIZE, 3, size, size],
        direction: [BATCH_SIZE / 2, 3, size, size],
      });
      const discriminator = { type: 'mmagic.StyleGAN2Discriminator', in_size: size, narrow };
      const discriminatorWeights = join(options.folder, 'd.safetensors');
      await writeWeights(discriminatorWeights, discriminator);

      const title =
        `StyleGAN2 training step with R1 and path length, batch ${BATCH_SIZE}, ` +
        `${size}x${size}, ${512 * narrow} channels`;
      const job = { ...workload, discriminator, discriminatorWeights, lr: 2e-3 };
      const sides = trainingSides('stylegan2-step', 'torch_stylegan2_step');
      yield race({ title, sides, job, tolerance: 1e-2 }, options);
    },
  };
}

export const styleGan2Step = trainingStep('stylegan2-step', 1);
export const narrowStyleGan2Step = trainingStep('stylegan2-narrow-step', 1 / 4);
