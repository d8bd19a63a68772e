import { normaliseForImageNet, Pretrained, VGG_TYPES, VggFeatures } from '@limpid/core/backbones';
import { defineComponent } from '@limpid/core/registry';
import type { ResolveOptions } from '@limpid/core/zoo';
import {
  add,
  detach,
  div,
  matMul,
  mul,
  reshape,
  type Tensor,
  type Tensor4D,
  tidy,
} from '@limpid/ops';
import { z } from 'zod';

import { criterionOption, distance } from './distances.js';
import { checkPair } from './input-checks.js';

const layerWeights = z
  .record(z.string(), z.number())
  .refine((weights) => Object.keys(weights).length > 0, 'name at least one layer');

const options = z
  .strictObject({
    /** By the layer's name, such as `conv5_4`, or its index in torchvision, such as `34`. */
    layerWeights,
    /** The layers of the style term, where they differ. */
    layerWeightsStyle: layerWeights.optional(),
    vggType: z.enum(VGG_TYPES).default('vgg19'),
    /** A path or URI, in place of torchvision's weights for `vggType`. */
    pretrained: z.string().optional(),
    /** Whether the images run from -1 to 1, and not from 0 to 1. */
    rangeNorm: z.boolean().default(false),
    /** Whether to apply ImageNet's mean and deviation. */
    useInputNorm: z.boolean().default(true),
    perceptualWeight: z.number().nonnegative().default(1),
    styleWeight: z.number().nonnegative().default(0),
    criterion: criterionOption.default('l1'),
  })
  .refine(
    (given) => given.perceptualWeight > 0 || given.styleWeight > 0,
    'perceptual_weight and style_weight are both 0. Raise one, or leave the loss out.',
  )
  .refine(
    ({ pretrained, vggType }) =>
      !pretrained?.startsWith('torchvision://') || pretrained === `torchvision://${vggType}`,
    'pretrained names another network than vgg_type. Leave pretrained out.',
  );

const mmagicOptions = options.safeExtend({
  rangeNorm: z.boolean().default(true).meta({ configKey: 'norm_img' }),
  styleWeight: z.number().nonnegative().default(1),
});

export type PerceptualLossOptions = z.input<typeof options>;

/** A term whose weight is 0 is left out. */
export interface PerceptualTerms {
  perceptual?: Tensor;
  style?: Tensor;
}

/**
 * Compares VGG's features of two images (Johnson et al., 2016), and for style their Gram matrices
 * (Gatys et al., 2016). The defaults are BasicSR's.
 */
export class PerceptualLoss {
  private readonly options: z.output<typeof options>;
  private readonly vgg: Pretrained<VggFeatures>;
  /** Each tap of the network serves one term, so that one pass gives both. */
  private readonly taps: readonly Tap[];

  constructor(given: PerceptualLossOptions) {
    this.options = options.parse(given);
    const { layerWeights, layerWeightsStyle = layerWeights, vggType, pretrained } = this.options;

    this.taps = [
      ...tapsOf('perceptual', layerWeights, this.options.perceptualWeight),
      ...tapsOf('style', layerWeightsStyle, this.options.styleWeight),
    ];
    const layers = this.taps.map(({ layer }) => layer);
    VggFeatures.checkLayers(vggType, layers);
    this.vgg = new Pretrained(vggType, () => new VggFeatures(vggType, layers), pretrained);
  }

  /** Loads VGG's weights. Await it before the first call. */
  async prepare(download?: ResolveOptions): Promise<void> {
    await this.vgg.load(download);
  }

  /** No gradient reaches the target. */
  call(prediction: Tensor4D, target: Tensor4D): PerceptualTerms {
    checkPair(prediction, target);
    return tidy(() => {
      const predicted = this.featuresOf(prediction);
      const wanted = this.featuresOf(detach(target));
      const terms: PerceptualTerms = {};

      for (const [index, { term, weight }] of this.taps.entries()) {
        const view = term === 'style' ? gramMatrix : (features: Tensor): Tensor => features;
        const gap = tidy(() =>
          distance(this.options.criterion, view(predicted[index]), view(wanted[index])),
        );
        terms[term] = add(mul(gap, weight), terms[term] ?? 0);
      }
      return terms;
    });
  }

  dispose(): void {
    this.vgg.dispose();
  }

  private featuresOf(images: Tensor4D): Tensor4D[] {
    const { rangeNorm, useInputNorm } = this.options;
    const unit = rangeNorm ? mul(add(images, 1), 0.5) : images;
    return this.vgg.network.call(useInputNorm ? normaliseForImageNet(unit) : unit);
  }
}

interface Tap {
  readonly term: keyof PerceptualTerms;
  readonly layer: string;
  readonly weight: number;
}

function tapsOf(term: Tap['term'], weights: Record<string, number>, termWeight: number): Tap[] {
  const entries = termWeight > 0 ? Object.entries(weights) : [];
  return entries.map(([layer, weight]) => ({ term, layer, weight: weight * termWeight }));
}

function gramMatrix(features: Tensor4D): Tensor {
  const [batch, height, width, channels] = features.shape;
  const rows = reshape(features, [batch, height * width, channels]);
  return div(matMul(rows, rows, { transposeA: true }), height * width * channels);
}

export const perceptualLosses = [
  defineComponent({
    kind: 'perceptual_loss',
    scope: 'basicsr',
    name: 'PerceptualLoss',
    options,
    create: (given) => new PerceptualLoss(given),
  }),
  defineComponent({
    kind: 'perceptual_loss',
    scope: 'mmagic',
    name: 'PerceptualLoss',
    options: mmagicOptions,
    create: (given) => new PerceptualLoss(given),
  }),
];
