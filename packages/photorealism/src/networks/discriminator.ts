import { Conv2d, kaimingUniform, Module, normal, parameter, Sequential } from '@limpid/core/nn';
import {
  add,
  equal,
  interpolate,
  matMul,
  mul,
  reshape,
  sum,
  tensor,
  type Tensor4D,
  type Variable,
} from '@limpid/ops';
import { z } from 'zod';

import { ROBUST_CLASSES } from '../data/index.js';
import { featuresName, type Tap, TAPS } from './feature-maps.js';
import { GROUPS, normKind, normOf } from './frame-norm.js';
import { leaky, paddedConv } from './layers.js';

const EMBEDDING_DEVIATION = 0.01;
/** PyTorch's gain for a leaky ReLU of no stated slope. */
const initialiser = kaimingUniform();

export const discriminatorOptions = z.strictObject({
  features: featuresName.default('vgg16'),
  norm: normKind.default('group'),
  numLayers: z.int().positive().default(5),
  maxDim: z.int().positive().multipleOf(GROUPS).default(256),
});
type Options = z.output<typeof discriminatorOptions>;

/** Judges each patch of one feature map, given what the labels say is there (Miyato and Koyama, 2018). */
class ProjectionDiscriminator extends Module<[map: Tensor4D, classes: Tensor4D | undefined]> {
  private readonly model: Sequential;
  private readonly out: Sequential;
  private readonly embedding: Variable;

  constructor({ channels, halvings }: Tap, { norm, numLayers, maxDim }: Options) {
    super();
    const widths = Array.from({ length: numLayers }, (_, i) => Math.min(maxDim, channels * 2 ** i));
    const width = widths[numLayers - 1];

    this.model = new Sequential(
      widths.flatMap((outputs, layer) => [
        ...paddedConv(widths[layer - 1] ?? channels, outputs, {
          stride: layer < halvings ? 2 : 1,
          bias: false,
          initialiser,
        }),
        ...normOf(norm, outputs),
        leaky(),
      ]),
    );
    this.out = new Sequential([
      new Conv2d(width, width, 3, { initialiser }),
      leaky(),
      new Conv2d(width, 1, 1, { initialiser }),
    ]);
    this.embedding = parameter([ROBUST_CLASSES, width], normal(0, EMBEDDING_DEVIATION));
  }

  protected forward(map: Tensor4D, classes: Tensor4D | undefined): Tensor4D {
    const features = this.model.call(map);
    const verdict = this.out.call(features);
    if (!classes) {
      return verdict;
    }

    // Resizing the classes and then embedding them equals the reverse, and embeds far fewer pixels.
    const [, height, width] = features.shape;
    const size = [height, width] as const;
    const shares = interpolate(classes, { size, mode: 'bilinear', alignCorners: true });
    const embedded = matMul(reshape(shares, [-1, ROBUST_CLASSES]), this.embedding);
    const agreement = mul(features, reshape(embedded, features.shape));
    return add(verdict, sum(agreement, 3, { keepDims: true }));
  }

  protected override fields(): [string, unknown][] {
    const { model, out, embedding } = this;
    return Object.entries({ model, out, 'embedding.weight': embedding });
  }
}

type Inputs = [maps: readonly Tensor4D[], labels?: Tensor4D, chosen?: readonly number[]];

/**
 * One discriminator for each map of a feature network. It takes those maps, the robust label of each
 * pixel, and the numbers of the members to ask, by default all. It gives their verdicts: 1 for real.
 */
export class DiscriminatorEnsemble extends Module<Inputs, Tensor4D[]> {
  readonly features: Options['features'];
  /** True for `ppde`. The checkpoints of `pde` have the embeddings too, though it reads no labels. */
  readonly readsLabels: boolean;
  private readonly discs: ProjectionDiscriminator[];

  constructor(options: Options, readsLabels: boolean) {
    super();
    this.features = options.features;
    this.readsLabels = readsLabels;
    this.discs = TAPS[options.features].map((tap) => new ProjectionDiscriminator(tap, options));
  }

  get size(): number {
    return this.discs.length;
  }

  protected forward(...[maps, labels, chosen = [...this.discs.keys()]]: Inputs): Tensor4D[] {
    if (this.readsLabels && !labels) {
      throw new TypeError('a ppde discriminator needs robust labels');
    }
    const classes = this.readsLabels && labels ? oneHot(labels) : undefined;
    return chosen.map((index) => this.discs[index].call(maps[index], classes));
  }
}

function oneHot(labels: Tensor4D): Tensor4D {
  return equal(labels, tensor([...Array(ROBUST_CLASSES).keys()], [ROBUST_CLASSES]));
}
