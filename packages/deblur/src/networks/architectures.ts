import type { AnyModule } from '@limpid/core/nn';
import { type Architecture, weightsOf } from '@limpid/core/weights';

import { CompactKernelWizard } from './compact-kernel-wizard.js';
import { describeKernelSpace, type KernelSpace } from './kernel-space.js';
import { kernelWizardArchitecture } from './kernel-wizard/architecture.js';
import { CELL, SpectralDeblurrer } from './spectral-deblurrer/spectral-deblurrer.js';

const compactKernelWizard: Architecture<KernelSpace> = {
  name: 'CompactKernelWizard',
  signature: weightsOf('encoder.0', 'encoder.2', 'decoder.0', 'decoder.3'),

  measure(shapes) {
    const [numFeat, kernelDim] = shapes.of('decoder.0.weight', 4);
    shapes.expect('decoder.0.weight', [numFeat, kernelDim, 1, 1]);
    shapes.expect('decoder.1.weight', [numFeat, numFeat, 1, 1]);
    const useVae = shapes.of('encoder.2.weight', 4)[0] > kernelDim;
    return {
      config: {
        type: 'limpid.CompactKernelWizard',
        num_feat: numFeat,
        kernel_dim: kernelDim,
        use_vae: useVae,
      },
      descriptor: describeKernelSpace(3, 1),
      create: () => new CompactKernelWizard({ numFeat, kernelDim, useVae }),
    };
  },
};

const spectralDeblurrer: Architecture = {
  name: 'SpectralDeblurrer',
  signature: weightsOf('estimator.summary.1', 'estimator.to_kernel', 'refiner.head.1.conv1'),

  measure(shapes) {
    const [numHidden] = shapes.of('estimator.summary.1.weight', 4);
    shapes.expect('estimator.summary.1.weight', [numHidden, numHidden, 1, 1]);
    const [numFeat] = shapes.of('refiner.head.1.conv1.weight', 4);
    shapes.expect('refiner.head.1.conv1.weight', [numFeat, numFeat, 3, 3]);
    const numBlock = Math.max(1, shapes.lengthOf('refiner.deep') - 2);
    const wide = Math.ceil(1.5 * numFeat);
    for (let block = 1; block <= numBlock; block++) {
      shapes.expect(`refiner.deep.${block}.conv1.weight`, [wide, wide, 3, 3]);
    }

    // The refiner looks into the next cells' windows. Each reaches half a cell further, and shares
    // its estimate with the window beyond.
    const refinerReach = 20 + 8 * numBlock;
    const overlap = CELL * Math.ceil((refinerReach + CELL / 2) / CELL) + 1.5 * CELL;
    return {
      config: {
        type: 'limpid.SpectralDeblurrer',
        num_hidden: numHidden,
        num_feat: numFeat,
        num_block: numBlock,
      },
      descriptor: {
        task: 'deblur',
        scale: 1,
        inputChannels: 3,
        outputChannels: 3,
        sizeMultiple: CELL,
        tiling: { size: 640, overlap },
      },
      create: () => new SpectralDeblurrer({ numHidden, numFeat, numBlock }),
    };
  },
};

/** Networks that extract and apply blur. */
export const kernelSpaceArchitectures: readonly Architecture<KernelSpace>[] = [
  kernelWizardArchitecture,
  compactKernelWizard,
];

/** Networks that turn a blurry image into a sharp one. */
export const deblurrerArchitectures: readonly Architecture[] = [spectralDeblurrer];

export const architectures: readonly Architecture<AnyModule>[] = [
  ...deblurrerArchitectures,
  ...kernelSpaceArchitectures,
];
