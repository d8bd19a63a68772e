import { totalmem } from 'node:os';

import { toFloat, toRgb } from '@limpid/core/pixels';
import { LimpidError } from '@limpid/fileio/base';
import {
  dispose,
  formatShape,
  isSameShape,
  stack,
  sum,
  tensor,
  type Tensor,
  type Tensor4D,
  tidy,
} from '@limpid/ops';

import {
  type BorderOptions,
  checkRgbOrGrey,
  type Picture,
  pixelsOfPair,
  withoutBorder,
} from '../pictures.js';
import type { LearnedMetric } from './learned-metrics.js';

const GIGABYTE = 1e9;

/** What sets one learned metric apart from another. */
export interface FeatureComparison {
  readonly name: string;
  /** The peak memory of scoring, as measured on the native backend. */
  readonly bytesPerPixel: number;
  features(images: Tensor4D): Tensor4D[];
  /** One layer's distance, for each pair of the batch. */
  compare(a: Tensor4D, b: Tensor4D, layer: number): Tensor;
  dispose(): void;
}

export function featureDistance(comparison: FeatureComparison): LearnedMetric {
  const terms = (prediction: Tensor4D, target: Tensor4D): Tensor =>
    tidy(() => {
      if (!isSameShape(prediction.shape, target.shape)) {
        throw new LimpidError(
          `the prediction is ${formatShape(prediction.shape)} but the ground truth is ${formatShape(target.shape)}`,
        );
      }
      const [a, b] = [prediction, target].map((images) => tidy(() => comparison.features(images)));
      return stack(
        a.map((_, layer) => tidy(() => comparison.compare(a[layer], b[layer], layer))),
        1,
      );
    });

  const call = (prediction: Tensor4D, target: Tensor4D): Tensor =>
    tidy(() => sum(terms(prediction, target), 1));

  async function score(
    prediction: Picture,
    target: Picture,
    { cropBorder = 0 }: BorderOptions = {},
  ): Promise<number> {
    const pair = pixelsOfPair(prediction, target).map((each) => withoutBorder(each, cropBorder));
    const [height, width] = pair[0].shape;
    checkRgbOrGrey(comparison.name, pair[0]);
    checkMemory(comparison, height, width);

    const distance = tidy(() => {
      const [a, b] = pair.map((each) =>
        tensor(toFloat(toRgb(each)).data as Float32Array, [1, height, width, 3]),
      );
      return call(a, b);
    });
    const [value] = await distance.data().finally(() => dispose(distance));
    return value;
  }

  return { score, call, terms, dispose: () => comparison.dispose() };
}

/** The system would end the process with no word of why. */
function checkMemory(
  { name, bytesPerPixel }: FeatureComparison,
  height: number,
  width: number,
): void {
  const needed = height * width * bytesPerPixel;
  const installed = Math.min(totalmem(), process.constrainedMemory() || Infinity);
  if (needed > installed) {
    throw new LimpidError(
      `${name} of ${width}×${height} pixels needs about ${Math.ceil(needed / GIGABYTE)} GB of memory, and there are ${Math.floor(installed / GIGABYTE)}. Score smaller images or crops.`,
    );
  }
}
