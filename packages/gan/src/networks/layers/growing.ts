/** Progressive growing (Karras et al., 2018): a new stage fades in over the one before it. */
import { chain, type Layer } from '@limpid/core/nn';
import { avgPool2d, interpolate, lerp, type Tensor4D } from '@limpid/ops';

import type { Growth } from '../generator.js';
import { checkImages, FIRST_SIZE, stageAt } from './resolutions.js';

function enlarged(x: Tensor4D): Tensor4D {
  return interpolate(x, { scale: 2, mode: 'nearest' });
}

export interface GrowingGenerator {
  readonly fullSize: number;
  /** Stage 0 takes the input, and each of the others doubles the size. */
  readonly runStage: (stage: number, x: Tensor4D) => Tensor4D;
  readonly toRgbs: readonly Layer[];
}

export function growImages(
  input: Tensor4D,
  growth: Growth | undefined,
  { fullSize, runStage, toRgbs }: GrowingGenerator,
): Tensor4D {
  const { stage, share } = stageAt(growth, fullSize);
  const earlierStages = Array.from({ length: stage }, (_, at) => (x: Tensor4D) => runStage(at, x));

  const earlier = chain(input, earlierStages);
  const images = chain(earlier, [(x) => runStage(stage, x), toRgbs[stage]]);
  return share === 1 ? images : lerp(enlarged(toRgbs[stage - 1].call(earlier)), images, share);
}

export interface GrowingDiscriminator {
  readonly fullSize: number;
  readonly channels: number;
  /** Takes a stage's features to those of the stage below. */
  readonly halve: (stage: number, x: Tensor4D) => Tensor4D;
  readonly fromRgbs: readonly Layer[];
}

/** The 4×4 features of images whose size is the growth's. */
export function shrinkImages(
  images: Tensor4D,
  growth: Growth | undefined,
  { fullSize, channels, halve, fromRgbs }: GrowingDiscriminator,
): Tensor4D {
  const { stage, share } = stageAt(growth, fullSize);
  checkImages(images, FIRST_SIZE * 2 ** stage, channels);

  const steps = Array.from({ length: stage }, (_, at) => (x: Tensor4D) => halve(stage - at, x));
  const fadeIn = (x: Tensor4D): Tensor4D =>
    lerp(fromRgbs[stage - 1].call(avgPool2d(images, 2)), x, share);
  return chain(images, [fromRgbs[stage], ...(share === 1 ? steps : steps.toSpliced(1, 0, fadeIn))]);
}
