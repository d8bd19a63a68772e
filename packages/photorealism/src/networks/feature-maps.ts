/** The fixed networks that discriminators and perceptual losses look at pictures through. */
import { type LayerId, VggFeatures } from '@limpid/core/backbones';
import { z } from 'zod';

import { FilterBank } from './filter-bank.js';

export const featuresName = z.enum(['vgg16', 'filter-bank']);
export type FeaturesName = z.output<typeof featuresName>;

/** A map that has a discriminator of its own. */
export interface Tap {
  readonly layer: LayerId;
  readonly channels: number;
  /** How many times its discriminator halves it. */
  readonly halvings: number;
}

const VGG_BLOCKS = [
  { depth: 2, channels: 64 },
  { depth: 2, channels: 128 },
  { depth: 3, channels: 256 },
  { depth: 3, channels: 512 },
];
export const FILTER_BANK_LEVELS = 4;

/** Every verdict on VGG's maps is a sixteenth of the picture's side, and on the filter bank's an eighth. */
export const TAPS: Readonly<Record<FeaturesName, readonly Tap[]>> = {
  vgg16: VGG_BLOCKS.flatMap(({ depth, channels }, block) =>
    Array.from({ length: depth }, (_, step) => ({
      layer: `relu${block + 1}_${step + 1}`,
      channels,
      halvings: VGG_BLOCKS.length - block,
    })),
  ),
  'filter-bank': Array.from({ length: FILTER_BANK_LEVELS }, (_, level) => ({
    layer: level,
    channels: FilterBank.channels,
    halvings: FILTER_BANK_LEVELS - 1 - level,
  })),
};

/** VGG16 as upstream runs it. Zeros at the border would tell a discriminator where it is in a crop. */
export function replicatingVgg(layers: readonly LayerId[]): VggFeatures {
  return new VggFeatures('vgg16', layers, { padding: 'replicate' });
}
