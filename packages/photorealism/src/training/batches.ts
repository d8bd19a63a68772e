/** Turns the samples of the datasets here into tensors. */
import { arrayOf, type DataSample, nameOf } from '@limpid/core/contracts';
import { toFloat } from '@limpid/core/pixels';
import { LimpidError } from '@limpid/fileio/base';
import { formatShape, isSameShape, tensor, type Tensor4D } from '@limpid/ops';

import type { RenderedFrame } from '../data/index.js';

export function frameOf(sample: DataSample): RenderedFrame {
  const [picture, gbuffers, masks] = ['img', 'gbuffers', 'masks'].map((key) =>
    arrayOf(sample, key),
  );
  return { picture, gbuffers, masks };
}

/** Pictures go from 0 to 1, and floats stay as they are. */
export function stackFloats(samples: readonly DataSample[], key: string): Tensor4D {
  return stack(samples, key, (sample) => toFloat(arrayOf(sample, key)).data);
}

export function stackLabels(samples: readonly DataSample[], key: string): Tensor4D {
  const unlabelled = samples.find(({ arrays }) => !Object.hasOwn(arrays, key));
  if (unlabelled) {
    const path = key === 'labels' ? nameOf(unlabelled) : String(unlabelled.meta.real_path);
    throw new LimpidError(
      `${path} has no robust labels in its file list, and the ppde discriminator needs them. Add them as the second column, or use pde.`,
    );
  }
  return stack(samples, key, (sample) => arrayOf(sample, key).data);
}

function stack(
  samples: readonly DataSample[],
  key: string,
  valuesOf: (sample: DataSample) => ArrayLike<number>,
): Tensor4D {
  const { shape, data } = arrayOf(samples[0], key);
  const stacked = new Float32Array(samples.length * data.length);

  for (const [index, sample] of samples.entries()) {
    const own = arrayOf(sample, key).shape;
    if (!isSameShape(own, shape)) {
      throw new LimpidError(
        `the crops of a batch need one size, but "${key}" is ${formatShape(shape)} for ${nameOf(samples[0])} and ${formatShape(own)} for ${nameOf(sample)}.`,
      );
    }
    stacked.set(valuesOf(sample), index * data.length);
  }
  return tensor(stacked, [samples.length, shape[0], shape[1], shape[2]]);
}
