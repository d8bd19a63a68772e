import { type Batch, type DataPreprocessor, type DataSample, nameOf } from '@limpid/core/contracts';
import type { AnyModule, Module } from '@limpid/core/nn';
import type { Architecture } from '@limpid/core/weights';
import type { Preparation } from '@limpid/engine/runner';
import { LimpidError } from '@limpid/fileio/base';
import { dispose, formatShape, isSameShape, type Tensor, type Tensor4D } from '@limpid/ops';

import { type Example, pairedExample, tensorOf } from './example.js';

/** Scalars by the names that the log gives them. */
export type Terms = Record<string, Tensor>;

export interface Generated {
  /** In the shape of the example's targets. */
  readonly output: Tensor4D;
  /** On what the network made along the way. */
  readonly losses?: Terms;
}

/** All that a trainer knows of how its network is called, whether on images or on clips. */
export interface NetworkDriver<Network extends AnyModule = AnyModule> {
  /** They let weights in another project's spelling load. */
  readonly architectures?: readonly Architecture<AnyModule>[];
  /** Loads the pretrained parts that the network's own options name, when training starts. */
  loadParts?(network: Network, run: Preparation): Promise<void>;
  exampleOf(batch: Batch): Example;
  generate(network: Network, example: Example): Generated;
  /** Gives the samples back with `pred`, and frees its own tensors. */
  predict(
    network: Network,
    samples: readonly DataSample[],
    preprocessor: DataPreprocessor,
  ): Promise<DataSample[]>;
}

export const imageDriver: NetworkDriver<Module> = {
  exampleOf: pairedExample,
  generate: (network, { input }) => ({ output: network.call(input as Tensor4D) }),

  async predict(network, samples, preprocessor) {
    const batch = preprocessor.toBatch(samples);
    let output: Tensor | undefined;

    try {
      output = network.call(tensorOf(batch, 'img'));
      if ('gt' in batch.tensors) {
        checkFit(output.shape, batch.tensors.gt.shape, samples);
      }
      const predictions = await preprocessor.toPixels(output, batch);
      return samples.map(({ arrays, meta }, index) => ({
        arrays: { ...arrays, pred: predictions[index] },
        meta,
      }));
    } finally {
      dispose(batch.tensors, output);
    }
  },
};

export function checkFit(
  output: readonly number[],
  target: readonly number[],
  [sample]: readonly DataSample[],
): void {
  if (!isSameShape(output, target)) {
    throw new LimpidError(
      `the network gives ${formatShape(output)} for ${nameOf(sample)}, but the ground truth is ${formatShape(target)}. Give the network and the dataset the same scale and channels.`,
    );
  }
}
