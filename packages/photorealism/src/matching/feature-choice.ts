import { type LayerId, Pretrained, VggFeatures } from '@limpid/core/backbones';
import type { PixelArray } from '@limpid/core/contracts';
import { stackFrames, toFloat } from '@limpid/core/pixels';
import type { ResolveOptions } from '@limpid/core/zoo';
import { LimpidError } from '@limpid/fileio/base';
import { tensor, type Tensor, type Tensor4D, tidy } from '@limpid/ops';

import type { FeaturesName } from '../networks/feature-maps.js';

export interface FeatureChoice {
  /** `vgg16` unless given. */
  readonly features?: FeaturesName | undefined;
  /** torchvision's weights. By default they are downloaded. */
  readonly vgg16?: string | undefined;
}

/** VGG16 up to the last of `layers`, or nothing where the filter bank is chosen in its place. */
export async function loadChosenVgg(
  { features = 'vgg16', vgg16, ...download }: FeatureChoice & ResolveOptions,
  layers: readonly LayerId[],
  padding: 'zeros' | 'none',
): Promise<VggFeatures | undefined> {
  if (features !== 'vgg16') {
    if (vgg16 !== undefined) {
      throw new LimpidError(
        `the features are ${features}, which takes no weights. Leave out --vgg16.`,
      );
    }
    return undefined;
  }

  const build = (): VggFeatures => new VggFeatures('vgg16', layers, { padding });
  return new Pretrained('vgg16', build, vgg16).load(download).catch((cause: unknown) => {
    const advice = 'Give the file with --vgg16, or do without by --features filter-bank.';
    throw cause instanceof LimpidError
      ? new LimpidError(`${cause.message}\n${advice}`, { cause })
      : cause;
  });
}

/** RGB pictures of one size, from 0 to 1. */
export function batchOf(pictures: readonly PixelArray[]): Tensor4D {
  const { shape, data } = toFloat(stackFrames(pictures));
  return tensor(data, shape) as Tensor4D;
}

/** The values of what `compute` makes, with every tensor freed. */
export async function valuesOf(compute: () => Tensor): Promise<Float32Array> {
  const result = tidy(compute);
  return result.data<'float32'>().finally(() => result.dispose());
}
