/** The losses that keep an enhanced frame near the rendered one. */
import { createLpips } from '@limpid/metrics';
import { add, instanceNorm, mean, square, sub, type Tensor, type Tensor4D } from '@limpid/ops';
import { z } from 'zod';

import { type FeatureSource, loadFeatures, loadVgg, type VggSource } from './feature-source.js';

const NAMES = ['lpips_vgg', 'lpips_alex', 'johnson', 'munit', 'filter-bank'] as const;
export const perceptualLossName = z.enum(NAMES);
export type PerceptualLossName = z.output<typeof perceptualLossName>;

export interface PerceptualLoss {
  /** Takes two batches of RGB from 0 to 1, and gives one number. */
  call(rendered: Tensor4D, enhanced: Tensor4D): Tensor;
  dispose(): void;
}

export interface BackboneSources extends VggSource {
  /** torchvision's AlexNet weights, for `lpips_alex`. */
  readonly alexnet?: string | undefined;
}

export async function loadPerceptualLoss(
  name: PerceptualLossName,
  sources: BackboneSources,
): Promise<PerceptualLoss> {
  switch (name) {
    case 'lpips_vgg':
      return lpips('vgg', sources.vgg16, sources.signal);
    case 'lpips_alex':
      return lpips('alex', sources.alexnet, sources.signal);
    case 'johnson':
      return squaredError(await loadVgg(['relu2_2'], sources));
    case 'munit':
      return squaredError(await loadVgg(['relu5_3'], sources), (map) => instanceNorm(map));
    case 'filter-bank':
      return squaredError(await loadFeatures(name, sources));
  }
}

async function lpips(
  net: 'vgg' | 'alex',
  pretrained: string | undefined,
  signal: AbortSignal | undefined,
): Promise<PerceptualLoss> {
  const metric = await createLpips({ net, pretrained, signal });
  return { call: (a, b) => mean(metric.call(a, b)), dispose: () => metric.dispose() };
}

/** The mean squared difference of each map as `view` shows it, summed. */
function squaredError(
  features: FeatureSource,
  view = (map: Tensor4D): Tensor4D => map,
): PerceptualLoss {
  return {
    call(rendered, enhanced) {
      const [before, after] = [rendered, enhanced].map((each) => features.maps(each).map(view));
      return before
        .map((map, index) => mean(square(sub(map, after[index]))))
        .reduce((a, b) => add(a, b));
    },
    dispose: () => features.dispose(),
  };
}
