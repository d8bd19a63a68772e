import { chain, Conv2d, type Layer, Sequential } from '@limpid/core/nn';
import { defineComponent } from '@limpid/core/registry';
import { type Tensor4D, tidy } from '@limpid/ops';
import { ResidualBlock } from '@limpid/sr/networks';

import type { Padding } from '../../frame-window.js';
import { LEAKY } from '../parts/leaky.js';
import { HEAD_SCALE, UpsamplingHead } from '../parts/upsampling-head.js';
import { FeaturePyramid, type Pyramid, PYRAMID_MULTIPLE } from '../pcd/feature-pyramid.js';
import { CascadingAlignment } from '../pcd/pyramid-alignment.js';
import { type Clip, type EncodedFrame, WindowNetwork } from '../video-network.js';
import { checkSides, checkWindow } from '../window-shape.js';
import { AttentionFusion } from './attention-fusion.js';
import { type EDVROptions, edvrOptions, mmagicEdvrOptions } from './options.js';
import { Predeblur } from './predeblur.js';

const COLOURS = 3;

/**
 * EDVR (Wang et al., 2019). It aligns the features of each frame in a window to those of the centre
 * with deformable convolutions, fuses them, and draws the centre. It has BasicSR's keys.
 */
export class EDVR extends WindowNetwork {
  readonly frames: number;
  readonly centre: number;
  override readonly padding: Padding;
  override readonly sizeMultiple: number;
  readonly withTsa: boolean;

  /** The layers from a frame to its first features, by key. */
  private readonly stem: Readonly<Record<string, Layer>>;
  private readonly featureExtraction: Sequential;
  private readonly pyramid: FeaturePyramid;
  private readonly pcdAlign: CascadingAlignment;
  private readonly fusion: AttentionFusion | Conv2d;
  private readonly reconstruction: Sequential;
  private readonly head: UpsamplingHead;

  constructor(given: EDVROptions = {}) {
    super();
    const options = edvrOptions.parse(given);
    const { numFeat: features, numFrame: frames, hrIn, withTsa } = options;
    const { centerFrameIdx: centre = Math.floor(frames / 2) } = options;
    const block = (): Layer => new ResidualBlock(features);

    this.frames = frames;
    this.centre = centre;
    this.padding = hrIn ? 'replicate' : 'reflection_circle';
    this.withTsa = withTsa;
    this.sizeMultiple = PYRAMID_MULTIPLE * (hrIn ? HEAD_SCALE : 1);

    this.stem = createStem(features, hrIn, options.withPredeblur);
    this.featureExtraction = Sequential.repeat(options.numExtractBlock, block);
    this.pyramid = new FeaturePyramid(features);
    this.pcdAlign = new CascadingAlignment(features, options.deformableGroups);
    this.fusion = withTsa
      ? new AttentionFusion({ features, frames, centre })
      : new Conv2d(frames * features, features, 1);
    this.reconstruction = Sequential.repeat(options.numReconstructBlock, block);
    this.head = new UpsamplingHead(features);
  }

  override encode(frame: Tensor4D): Pyramid {
    checkSides('EDVR', frame, this.sizeMultiple);
    return tidy(() =>
      this.pyramid.call(chain(frame, [...Object.values(this.stem), this.featureExtraction])),
    );
  }

  protected forward(window: Clip, encoded?: readonly EncodedFrame[]): Tensor4D {
    checkWindow('EDVR', window, this.frames);

    const fused = tidy(() => {
      const pyramids = (encoded ?? window.map((frame) => this.encode(frame))) as readonly Pyramid[];
      const reference = pyramids[this.centre];
      return this.fusion.call(pyramids.map((each) => this.pcdAlign.call(each, reference)));
    });
    return this.head.call(this.reconstruction.call(fused), window[this.centre]);
  }

  protected override fields(): Iterable<readonly [string, unknown]> {
    return UpsamplingHead.spliceInto(super.fields()).flatMap(([name, value]) => {
      if (value === this.pyramid) {
        return this.pyramid.layers((level, layer) => `conv_l${level}_${layer}`);
      }
      return value === this.stem ? Object.entries(this.stem) : [[name, value] as const];
    });
  }
}

function createStem(features: number, quarters: boolean, deblurs: boolean): Record<string, Layer> {
  if (deblurs) {
    return {
      predeblur: new Predeblur(COLOURS, features, quarters),
      conv_1x1: new Conv2d(features, features, 1),
    };
  }

  const first = new Conv2d(COLOURS, features, 3, LEAKY);
  const halving = (): Conv2d => new Conv2d(features, features, 3, { ...LEAKY, stride: 2 });
  // BasicSR cannot keep the size without deblurring. These are the authors' own layers for it.
  return quarters
    ? { conv_first_1: first, conv_first_2: halving(), conv_first_3: halving() }
    : { conv_first: first };
}

export const edvr = defineComponent({
  kind: 'network',
  scope: 'basicsr',
  name: 'EDVR',
  options: edvrOptions,
  create: (given) => new EDVR(given),
});

/** The same network, with MMagic's names for its arguments. */
export const mmagicEdvr = defineComponent({
  kind: 'network',
  scope: 'mmagic',
  name: 'EDVRNet',
  options: mmagicEdvrOptions,
  create: (given) =>
    new EDVR({
      numFeat: given.midChannels,
      numFrame: given.numFrames,
      deformableGroups: given.deformGroups,
      numExtractBlock: given.numBlocksExtraction,
      numReconstructBlock: given.numBlocksReconstruction,
      centerFrameIdx: given.centerFrameIdx,
      withTsa: given.withTsa,
    }),
});
