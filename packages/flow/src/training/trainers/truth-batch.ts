import { arrayOf, type DataSample, nameOf } from '@limpid/core/contracts';
import { LimpidError } from '@limpid/fileio/base';
import { sizeOf, tensor, type Tensor4D } from '@limpid/ops';

import type { Truth } from './supervision.js';

/** Stacks the ground truth of a batch, which must all be of the size of the first frame. */
export function stackTruth(samples: readonly DataSample[]): Truth {
  const bare = samples.find(({ arrays }) => !('flow_gt' in arrays));
  if (bare) {
    throw new LimpidError(
      `${nameOf(bare)} has no flow_gt to train on. Add LoadAnnotations to the pipeline, and flow_gt to the keys of any Collect.`,
    );
  }

  const has = (key: string) => (sample: DataSample) => key in sample.arrays;
  // A batch may mix datasets, and then holds only the annotations that all of them have.
  const annotation = (key: string, channels: number): Tensor4D | undefined =>
    samples.every(has(key)) ? stack(samples, key, channels) : undefined;
  const mask = (key: string): Tensor4D | undefined =>
    samples.some(has(key)) ? stack(samples, key, 1) : undefined;

  return {
    flow_gt: stack(samples, 'flow_gt', 2),
    valid: mask('valid'),
    flow_bw_gt: annotation('flow_bw_gt', 2),
    valid_bw: mask('valid_bw'),
    occ_gt: annotation('occ_gt', 1),
    occ_bw_gt: annotation('occ_bw_gt', 1),
  };
}

/** Refuses frames that cannot be stacked, before any tensor is made of them. */
export function checkFrames(samples: readonly DataSample[]): void {
  const sizeOfFrame = (sample: DataSample, key: string): string =>
    arrayOf(sample, key).shape.slice(0, 2).reverse().join('×');
  const wanted = sizeOfFrame(samples[0], 'img1');

  for (const sample of samples) {
    const odd = ['img1', 'img2'].map((key) => sizeOfFrame(sample, key)).find((s) => s !== wanted);
    if (odd) {
      throw new LimpidError(
        `a batch needs frames of one size, but ${nameOf(samples[0])} has ${wanted} and ${nameOf(sample)} has ${odd}. Crop them, or set batch_size to 1.`,
      );
    }
  }
}

/** A sample without the array gets ones: dense flow has no mask, and is valid everywhere. */
function stack(samples: readonly DataSample[], key: string, channels: number): Tensor4D {
  const [height, width] = arrayOf(samples[0], 'img1').shape;
  const shape = [height, width, channels] as const;
  const size = sizeOf(shape);
  const stacked = new Float32Array(samples.length * size).fill(1);

  for (const [index, sample] of samples.entries()) {
    if (key in sample.arrays) {
      const array = sample.arrays[key];
      if (array.shape.join() !== shape.join()) {
        throw new LimpidError(
          `"${key}" of ${nameOf(sample)} is [${array.shape.join(', ')}], but its frames need [${shape.join(', ')}]. InputPad and InputResize change only the frames, so keep them out of training.`,
        );
      }
      stacked.set(array.data, index * size);
    }
  }
  return tensor(stacked, [samples.length, ...shape]);
}
