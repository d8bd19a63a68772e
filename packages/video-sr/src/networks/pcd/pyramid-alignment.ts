/** Pyramid, cascading and deformable (PCD) alignment (Wang et al., 2019). */
import { chain, Conv2d, Module } from '@limpid/core/nn';
import { mul, type Tensor4D, tidy } from '@limpid/ops';

import { DeformableAlignment } from '../parts/deformable-alignment.js';
import { LEAKY } from '../parts/leaky.js';
import { doubleSize, type Pyramid } from './feature-pyramid.js';

interface Aligned {
  /** The features that the offsets are predicted from. */
  readonly guide: Tensor4D;
  readonly features: Tensor4D;
}

/** Moves a neighbour's features onto a reference's, from the coarsest level to the finest. */
export class PyramidAlignment extends Module<[neighbour: Pyramid, reference: Pyramid]> {
  private readonly offsetConv1: Record<`l${1 | 2 | 3}`, Conv2d>;
  private readonly offsetConv2: Record<`l${1 | 2 | 3}`, Conv2d>;
  private readonly offsetConv3: Record<`l${1 | 2}`, Conv2d>;
  private readonly dcnPack: Record<`l${1 | 2 | 3}`, DeformableAlignment>;
  private readonly featConv: Record<`l${1 | 2}`, Conv2d>;

  constructor(features: number, groups: number) {
    super();
    const single = (): Conv2d => new Conv2d(features, features, 3, LEAKY);
    const joining = (): Conv2d => new Conv2d(2 * features, features, 3, LEAKY);
    const deforming = (options = {}): DeformableAlignment =>
      new DeformableAlignment(features, features, { groups, ...options });

    this.offsetConv1 = { l3: joining(), l2: joining(), l1: joining() };
    this.offsetConv2 = { l3: single(), l2: joining(), l1: joining() };
    this.offsetConv3 = { l2: single(), l1: single() };
    this.dcnPack = { l3: deforming(LEAKY), l2: deforming(), l1: deforming() };
    this.featConv = { l2: joining(), l1: new Conv2d(2 * features, features, 3) };
  }

  protected forward(neighbour: Pyramid, reference: Pyramid): Tensor4D {
    const guide = this.offsetConv2.l3.call(this.offsetConv1.l3.call([neighbour[2], reference[2]]));
    const quarter = { guide, features: this.dcnPack.l3.call(neighbour[2], guide) };
    const half = tidy(() => this.refine('l2', neighbour[1], reference[1], quarter));
    return this.refine('l1', neighbour[0], reference[0], half).features;
  }

  protected override fields(): [string, unknown][] {
    return Array.from(super.fields(), ([name, value]) => [
      name,
      value instanceof Module ? value : new Map(Object.entries(value ?? {})),
    ]);
  }

  private refine(
    level: 'l1' | 'l2',
    neighbour: Tensor4D,
    reference: Tensor4D,
    coarser: Aligned,
  ): Aligned {
    const guide = chain(neighbour, [
      (x) => this.offsetConv1[level].call([x, reference]),
      // A motion spans twice as many pixels at this level.
      (x) => this.offsetConv2[level].call([x, doubleSize(mul(coarser.guide, 2))]),
      this.offsetConv3[level],
    ]);
    const moved = this.dcnPack[level].call(neighbour, guide);
    return { guide, features: this.featConv[level].call([moved, doubleSize(coarser.features)]) };
  }
}

/** Ends with one more deformable step, guided by how far the result still is from the reference. */
export class CascadingAlignment extends PyramidAlignment {
  private readonly casOffsetConv1: Conv2d;
  private readonly casOffsetConv2: Conv2d;
  private readonly casDcnpack: DeformableAlignment;

  constructor(features: number, groups: number) {
    super(features, groups);
    this.casOffsetConv1 = new Conv2d(2 * features, features, 3, LEAKY);
    this.casOffsetConv2 = new Conv2d(features, features, 3, LEAKY);
    this.casDcnpack = new DeformableAlignment(features, features, { groups, ...LEAKY });
  }

  protected override forward(neighbour: Pyramid, reference: Pyramid): Tensor4D {
    const aligned = tidy(() => super.forward(neighbour, reference));
    const guide = this.casOffsetConv2.call(this.casOffsetConv1.call([aligned, reference[0]]));
    return this.casDcnpack.call(aligned, guide);
  }
}
