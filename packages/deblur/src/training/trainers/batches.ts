/** Carries the samples of a step into tensors, and predictions back out. */
import {
  arrayOf,
  type DataSample,
  nameOf,
  type PixelArray,
  whiteLevel,
} from '@limpid/core/contracts';
import { type OptimWrapper, OptimWrapperDict } from '@limpid/engine/optim';
import { LimpidError } from '@limpid/fileio/base';
import { formatShape, isSameShape, tensor, type Tensor, type Tensor4D, tidy } from '@limpid/ops';

import { KERNEL_AREA } from '../../blur-kernel.js';

export interface Pairs {
  readonly sharp: Tensor4D;
  readonly blurry: Tensor4D;
}

/** From 0 to 1. All images must have one shape. */
export function stackPairs(samples: readonly DataSample[]): Pairs {
  const { shape } = arrayOf(samples[0], 'img');
  const [blurry, sharp] = ['img', 'gt'].map((key) =>
    samples.map((sample) => {
      const pixels = arrayOf(sample, key);
      if (!isSameShape(pixels.shape, shape)) {
        throw new LimpidError(
          `a batch needs images of one shape, but "${key}" of ${nameOf(sample)} is ${formatShape(pixels.shape)} and "img" of ${nameOf(samples[0])} is ${formatShape(shape)}. Give the dataset a size.`,
        );
      }
      return pixels;
    }),
  );
  return { sharp: stack(sharp), blurry: stack(blurry) };
}

export function checkChannels(sample: DataSample, wanted: number, taker: string): void {
  const channels = arrayOf(sample, 'img').shape[2];
  if (channels !== wanted) {
    throw new LimpidError(
      `${taker} takes ${wanted} channels, but ${nameOf(sample)} has ${channels}. See the dataset's option "grey".`,
    );
  }
}

/** Zeros for a sample that does not know its kernel. */
export function stackKernels(samples: readonly DataSample[]): Tensor {
  const values = new Float32Array(samples.length * KERNEL_AREA);
  samples.forEach(({ arrays }, index) => {
    if ('kernel' in arrays) {
      values.set(arrays.kernel.data, index * KERNEL_AREA);
    }
  });
  return tensor(values, [samples.length, KERNEL_AREA]);
}

/** Takes one sample at a time, so that their sizes may differ. */
export async function predictEach(
  samples: readonly DataSample[],
  predict: (pair: Pairs) => Tensor4D,
): Promise<DataSample[]> {
  const predicted: DataSample[] = [];
  for (const sample of samples) {
    const output = tidy(() => predict(stackPairs([sample])));
    const data = await output.data<'float32'>().finally(() => output.dispose());
    const pred = { shape: output.shape.slice(1), data };
    predicted.push({ arrays: { ...sample.arrays, pred }, meta: sample.meta });
  }
  return predicted;
}

export function onlyOptimizer(optim: OptimWrapper | OptimWrapperDict): OptimWrapper {
  if (optim instanceof OptimWrapperDict) {
    throw new LimpidError(
      'this model takes one optimizer. Give its parts their own rates with paramwise_cfg.',
    );
  }
  return optim;
}

function stack(images: readonly PixelArray[]): Tensor4D {
  const { length } = images[0].data;
  const values = new Float32Array(images.length * length);
  images.forEach(({ data }, index) => {
    const scale = 1 / whiteLevel(data);
    for (let i = 0, o = index * length; i < length; i++, o++) {
      values[o] = data[i] * scale;
    }
  });
  const [height, width, channels] = images[0].shape;
  return tensor(values, [images.length, height, width, channels]);
}
