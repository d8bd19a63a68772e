import { Conv2d, Module } from '@limpid/core/nn';
import type { Tensor4D } from '@limpid/ops';

import { FeaturePyramid, type Pyramid } from '../pcd/feature-pyramid.js';
import { PyramidAlignment } from '../pcd/pyramid-alignment.js';

/** Aligns two feature maps, each towards the other, and blends them (Xiang et al., 2020). */
export class PairBlend extends Module<[first: Tensor4D, second: Tensor4D]> {
  private readonly pyramid: FeaturePyramid;
  private readonly alignments: readonly [PyramidAlignment, PyramidAlignment];
  private readonly fusion: Conv2d;

  constructor(features: number, groups: number) {
    super();
    this.pyramid = new FeaturePyramid(features);
    this.alignments = [
      new PyramidAlignment(features, groups),
      new PyramidAlignment(features, groups),
    ];
    this.fusion = new Conv2d(2 * features, features, 1);
  }

  /** The authors' keys, in which the layers of the two alignments differ by a suffix. */
  override fields(): [string, unknown][] {
    const aligning = this.alignments.flatMap((alignment, side) =>
      Array.from(alignment.stateDict(), ([key, weight]): [string, unknown] => [
        `pcd_align.${toAuthorsKey(key, side + 1)}`,
        weight,
      ]),
    );
    return [
      ...this.pyramid.layers((level, layer) => `fea_L${level}_conv${layer}`),
      ...aligning,
      ['fusion', this.fusion],
    ];
  }

  protected forward(first: Tensor4D, second: Tensor4D): Tensor4D {
    const pyramids: Pyramid[] = [first, second].map((each) => this.pyramid.call(each));
    return this.fusion.call(
      this.alignments.map((alignment, side) => alignment.call(pyramids[side], pyramids[1 - side])),
    );
  }
}

function toAuthorsKey(key: string, suffix: number): string {
  return key
    .replace('dcn_pack.', 'dcnpack.')
    .replace('feat_conv.', 'fea_conv.')
    .replace('.conv_offset.', '.conv_offset_mask.')
    .replace(/^(\w+)\.l(\d)\./, `L$2_$1_${suffix}.`);
}
