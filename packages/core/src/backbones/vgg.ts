import { type Operand, pad, type Tensor4D } from '@limpid/ops';

import { BatchNorm2d, Conv2d, type Features, Lambda } from '../nn/index.js';
import {
  convolution,
  FeatureNetwork,
  halvingPool,
  indexOf,
  type LayerId,
  type LayerPlan,
  rectifier,
} from './feature-network.js';

export const VGG_TYPES = [
  'vgg11',
  'vgg13',
  'vgg16',
  'vgg19',
  'vgg11_bn',
  'vgg13_bn',
  'vgg16_bn',
  'vgg19_bn',
] as const;
export type VggType = (typeof VGG_TYPES)[number];

const BLOCK_WIDTHS = [64, 128, 256, 512, 512];
const BLOCK_DEPTHS: Readonly<Record<string, readonly number[]>> = {
  vgg11: [1, 1, 2, 2, 2],
  vgg13: [2, 2, 2, 2, 2],
  vgg16: [2, 2, 3, 3, 3],
  vgg19: [2, 2, 4, 4, 4],
};

interface VggOptions {
  /** Halves the size between blocks, in place of the maximum. It must take an image of any size. */
  readonly pool?: (x: Tensor4D) => Tensor4D;
  /** What the convolutions see beyond the border: zeros as in training, the edge again, or nothing. */
  readonly padding?: 'zeros' | 'replicate' | 'none';
}

/** It pads as part of the convolution, so that the layers keep torchvision's numbers. */
class ReplicatingConv extends Conv2d {
  protected override forward(input: Features, slope?: Operand): Tensor4D {
    const padded = [input].flat().map((part) => pad(part, 1, { mode: 'replicate' }));
    return super.forward(padded, slope);
  }
}

/**
 * VGG's convolutional part (Simonyan and Zisserman, 2015). Its layers are named `conv1_1`, `bn1_1`,
 * `relu1_1`, `pool1` and so on, and a `conv` layer's output comes before the ReLU.
 */
export class VggFeatures extends FeatureNetwork {
  constructor(type: VggType, layers: readonly LayerId[], options: VggOptions = {}) {
    super(type, plansOf(type, options), layers);
  }

  /** Refuses a layer that the type lacks, so that a misspelling shows before any download. */
  static checkLayers(type: VggType, layers: readonly LayerId[]): void {
    layers.forEach((layer) => indexOf(layer, plansOf(type), type));
  }
}

function plansOf(type: VggType, { pool, padding }: VggOptions = {}): LayerPlan[] {
  const plans: LayerPlan[] = [];
  let channels = 3;

  for (const [block, depth] of BLOCK_DEPTHS[type.replace('_bn', '')].entries()) {
    const width = BLOCK_WIDTHS[block];
    for (let step = 1; step <= depth; step++) {
      const place = `${block + 1}_${step}`;
      plans.push(
        padding === 'replicate'
          ? replicatingConvolution(`conv${place}`, channels, width)
          : convolution(`conv${place}`, channels, width, { padding: padding === 'none' ? 0 : 1 }),
      );
      if (type.endsWith('_bn')) {
        plans.push({ name: `bn${place}`, create: () => new BatchNorm2d(width) });
      }
      plans.push(rectifier(`relu${place}`));
      channels = width;
    }
    const name = `pool${block + 1}`;
    plans.push(pool ? { name, create: () => new Lambda(pool) } : halvingPool(name, 2));
  }
  return plans;
}

function replicatingConvolution(name: string, inputs: number, outputs: number): LayerPlan {
  return { name, create: () => new ReplicatingConv(inputs, outputs, 3, { padding: 0 }) };
}
