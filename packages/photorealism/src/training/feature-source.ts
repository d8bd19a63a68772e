import { type LayerId, normaliseForImageNet, Pretrained } from '@limpid/core/backbones';
import type { Tensor4D } from '@limpid/ops';

import {
  type FeaturesName,
  FILTER_BANK_LEVELS,
  replicatingVgg,
  TAPS,
} from '../networks/feature-maps.js';
import { FilterBank } from '../networks/filter-bank.js';

/** A fixed network. It is no module, so it stays out of checkpoints and optimizers. */
export interface FeatureSource {
  /** Takes RGB from 0 to 1. */
  maps(pictures: Tensor4D): Tensor4D[];
  dispose(): void;
}

export interface VggSource {
  /** torchvision's VGG16 weights, as a path or URI. By default they are downloaded. */
  readonly vgg16?: string | undefined;
  readonly signal?: AbortSignal | undefined;
}

/** The maps that an ensemble of discriminators judges. */
export async function loadFeatures(name: FeaturesName, source: VggSource): Promise<FeatureSource> {
  if (name === 'vgg16') {
    return loadVgg(
      TAPS.vgg16.map(({ layer }) => layer),
      source,
    );
  }
  const bank = new FilterBank(FILTER_BANK_LEVELS);
  return { maps: (pictures) => bank.call(pictures), dispose: () => bank.dispose() };
}

export async function loadVgg(
  layers: readonly LayerId[],
  { vgg16, signal }: VggSource,
): Promise<FeatureSource> {
  const pretrained = new Pretrained('vgg16', () => replicatingVgg(layers), vgg16);
  const network = await pretrained.load({ signal });
  return {
    maps: (pictures) => network.call(normaliseForImageNet(pictures)),
    dispose: () => pretrained.dispose(),
  };
}
