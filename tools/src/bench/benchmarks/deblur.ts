import { join } from 'node:path';

import { VggFeatures } from '@limpid/core/backbones';
import { withoutInitialisation } from '@limpid/core/nn';
import { KernelWizard } from '@limpid/deblur/networks';
import { ImageDIP, KernelDIP } from '@limpid/deblur/optimisation';
import { writeSafetensors } from '@limpid/fileio/checkpoint';
import { useBackend } from '@limpid/ops';

import { seeded } from '../../reference/seeded.js';
import type { Benchmark } from '../benchmark.js';
import { weighCommand, writeNoise } from '../command.js';
import { race } from '../race.js';
import { writeSeededWeights } from '../workload.js';
import { trainingSides } from './train-step.js';

const SIDE = 256;
/** Keeps 30 seeded residual blocks from growing without bound. */
const BRANCH_GAIN = 0.1;
/** A norm's scale is seeded within 0.2 of zero, and should be near 1 in size. */
const NORM_GAIN = 5;

const FULL_SIZE = { wizard: {}, imageDip: {}, kernelDip: {} };
const TINY = {
  wizard: { nf: 4, frontRBs: 1, backRBs: 1, kernelDim: 32 },
  imageDip: { width: 8 },
  kernelDip: { nf: 4, nBlocks: 1, kernelDim: 32 },
};

/**
 * One step of generic deblurring in its first half, which has every term: both priors, the blur
 * operator, VGG19, SSIM and Adam. The sides must agree on their first losses.
 */
export const deblurStep: Benchmark = {
  name: 'deblur-step',
  async *run(options) {
    const sizes = options.quick ? TINY : FULL_SIZE;
    const [wizard, imageDip, kernelDip, vgg, inputs] = [
      'wizard',
      'image',
      'kernel',
      'vgg',
      'inputs',
    ].map((name) => join(options.folder, `${name}.safetensors`));

    await useBackend('wasm');
    const networks = withoutInitialisation(() => ({
      [wizard]: new KernelWizard(sizes.wizard),
      [imageDip]: new ImageDIP(sizes.imageDip),
      [kernelDip]: new KernelDIP(sizes.kernelDip),
      [vgg]: new VggFeatures('vgg19', ['relu5_1']),
    }));
    for (const [path, network] of Object.entries(networks)) {
      const state = network.stateDict();
      await writeSeededWeights(path, network, (key) => {
        const isScale = key.endsWith('weight') && state.get(key)?.rank === 1;
        return isScale ? NORM_GAIN : /conv2\.|conv_block\.5/.test(key) ? BRANCH_GAIN : 1;
      });
    }

    const shapes = {
      blurry: [1, 3, SIDE, SIDE],
      imageNoise: [1, 8, SIDE, SIDE],
      codeNoise: [1, options.quick ? TINY.kernelDip.nf : 64, SIDE / 4, SIDE / 4],
    };
    const entries = Object.entries(shapes).map(([name, shape]) => {
      const half = name === 'blurry' ? 0.5 : 0.05;
      return [name, { dtype: 'float32', shape, data: seeded(name, shape, half, half) }] as const;
    });
    await writeSafetensors(inputs, new Map(entries));

    const job = { sizes, files: { wizard, imageDip, kernelDip, vgg, inputs }, checkedSteps: 2 };
    const sides = trainingSides('deblur-step', 'torch_deblur_step');
    const title = `generic deblurring, one step at ${SIDE}x${SIDE}`;
    yield race({ title, sides, job, tolerance: 1e-2 }, options);
  },
};

export const deblurMemory: Benchmark = {
  name: 'deblur-memory',
  async *run({ quick, threads, folder }) {
    const [width, height] = quick ? [40, 30] : [4000, 3000];
    const input = await writeNoise(folder, width, height);
    const args = ['deblur', input, '-o', join(folder, 'sharp.png'), '--threads', String(threads)];
    yield { title: `limpid deblur, ${width}x${height} input to PNG`, figures: weighCommand(args) };
  },
};
