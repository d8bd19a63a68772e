import { isRecord } from '@limpid/core/registry';
import {
  type Architecture,
  optionsOf,
  type Shapes,
  type Stated,
  weightsOf,
} from '@limpid/core/weights';

import { CODE_CELL, describeKernelSpace, type KernelSpace } from '../kernel-space.js';
import { KernelWizard } from './kernel-wizard.js';
import type { NormType } from './norms.js';
import { kernelWizardOptions } from './options.js';

const EXTRACTOR = 'kernel_extractor.model';
const FIRST_EXTRACTOR_BLOCK = 19;
const SECOND_LEVEL = 'adapter.model.submodule';
const BOTTOM = `adapter.model${'.submodule'.repeat(4)}`;

export const kernelWizardArchitecture: Architecture<KernelSpace> = {
  name: 'KernelWizard',
  signature: weightsOf('feature_extractor.0', `${EXTRACTOR}.1`, `${BOTTOM}.up.1`),

  measure(shapes, stated) {
    const [nf, inputNc] = shapes.of('feature_extractor.0.weight', 4);
    shapes.expect(`${BOTTOM}.down.1.weight`, [8 * nf, 8 * nf, 4, 4]);
    const kernelDim = Math.max(1, shapes.of(`${BOTTOM}.up.1.weight`, 4)[0] - 8 * nf);
    shapes.expect(`${BOTTOM}.up.1.weight`, [8 * nf + kernelDim, 8 * nf, 4, 4]);
    const [outputs] = shapes.of(`${EXTRACTOR}.16.weight`, 4);
    if (outputs !== kernelDim && outputs !== 2 * kernelDim) {
      shapes.refuse(`${EXTRACTOR}.16.weight`, `${kernelDim} or ${2 * kernelDim} filters`);
    }

    const config = {
      type: 'limpid.KernelWizard',
      input_nc: inputNc,
      nf,
      front_RBs: countBlocks(shapes, nf, (index) => `feature_extractor.${6 + index}.conv1`),
      back_RBs: countBlocks(shapes, nf, (index) => `recon_trunk.${index}.conv1`),
      kernel_dim: kernelDim,
      use_vae: outputs > kernelDim,
      KernelExtractor: measureExtractor(shapes, nf, outputs, stated),
      Adapter: { norm: normAfter(shapes, `${SECOND_LEVEL}.down`) },
    };
    const options = optionsOf(kernelWizardOptions, config);
    return {
      config,
      descriptor: describeKernelSpace(inputNc, CODE_CELL),
      create: () => new KernelWizard(options),
    };
  },
};

/** Padding and dropout have no weights, but shift the numbers of the layers after them. */
function measureExtractor(shapes: Shapes, nf: number, width: number, stated: Stated): Stated {
  const layer = (block: number, index: number): string =>
    `${EXTRACTOR}.${FIRST_EXTRACTOR_BLOCK + block}.conv_block.${index}`;
  const isConvolution = (index: number): boolean =>
    shapes.rankOf(`${layer(0, index)}.weight`) === 4;
  const isPadded = !isConvolution(0);
  const blocks = countBlocks(shapes, width, (block) => layer(block, isPadded ? 1 : 0));
  const said = isRecord(stated.KernelExtractor) ? stated.KernelExtractor.padding_type : undefined;

  return {
    norm: normAfter(shapes, EXTRACTOR),
    use_sharp: shapes.of(`${EXTRACTOR}.1.weight`, 4)[1] > nf,
    n_blocks: blocks,
    ...(blocks > 0 && {
      padding_type: isPadded ? (said === 'replicate' ? said : 'reflect') : 'zero',
      use_dropout: isConvolution(isPadded ? 6 : 4),
    }),
  };
}

/** For a list whose layer 1 is a convolution, and whose layer 2 is its norm. */
function normAfter(shapes: Shapes, list: string): NormType {
  if (shapes.has(`${list}.2.running_mean`)) {
    return 'batch';
  }
  return shapes.has(`${list}.1.bias`) ? 'instance' : 'none';
}

/** The blocks share their list with other layers, so its length does not tell their number. */
function countBlocks(shapes: Shapes, width: number, layerOf: (block: number) => string): number {
  let count = 0;
  while (shapes.has(`${layerOf(count)}.weight`)) {
    shapes.expect(`${layerOf(count++)}.weight`, [width, width, 3, 3]);
  }
  return count;
}
