import { Conv2d, Module, Sequential } from '@limpid/core/nn';
import { defineComponent } from '@limpid/core/registry';
import { add, addScaled, mean, mul, sigmoid, type Tensor4D } from '@limpid/ops';
import { z } from 'zod';

import { edsrOptions } from './edsr.js';
import { EDSRFrame } from './edsr-frame.js';
import { shuffleUpsampler } from './upsamplers.js';
import { WorkingRange } from './working-range.js';

export const rcanOptions = edsrOptions
  .safeExtend({
    numGroup: z.int().positive().default(10),
    squeezeFactor: z.int().positive().default(16),
  })
  .refine(({ numFeat, squeezeFactor }) => squeezeFactor <= numFeat, {
    path: ['squeezeFactor'],
    error: 'must be at most num_feat, which it divides',
  });

export type RCANOptions = z.input<typeof rcanOptions>;
type Options = z.output<typeof rcanOptions>;

/** A residual block that weighs each channel of its branch by the means of all of them. */
class ChannelAttentionBlock extends Module {
  private readonly conv1: Conv2d;
  private readonly conv2: Conv2d;
  private readonly squeeze: Conv2d;
  private readonly excite: Conv2d;
  private readonly resScale: number;

  constructor({ numFeat, squeezeFactor, resScale }: Options) {
    super();
    const squeezed = Math.floor(numFeat / squeezeFactor);
    this.conv1 = new Conv2d(numFeat, numFeat, 3, { activation: 'relu' });
    this.conv2 = new Conv2d(numFeat, numFeat, 3);
    this.squeeze = new Conv2d(numFeat, squeezed, 1, { activation: 'relu' });
    this.excite = new Conv2d(squeezed, numFeat, 1);
    this.resScale = resScale;
  }

  protected forward(x: Tensor4D): Tensor4D {
    const branch = this.conv2.call(this.conv1.call(x));
    const means = mean(branch, [1, 2], { keepDims: true }) as Tensor4D;
    const attention = sigmoid(this.excite.call(this.squeeze.call(means)));
    return addScaled(x, branch, mul(attention, this.resScale));
  }

  protected override fields(): [string, Conv2d][] {
    return [
      ['rcab.0', this.conv1],
      ['rcab.2', this.conv2],
      ['rcab.3.attention.1', this.squeeze],
      ['rcab.3.attention.3', this.excite],
    ];
  }
}

class ResidualGroup extends Module {
  private readonly residualGroup: Sequential;
  private readonly conv: Conv2d;

  constructor(options: Options) {
    super();
    const { numFeat, numBlock } = options;
    this.residualGroup = Sequential.repeat(numBlock, () => new ChannelAttentionBlock(options));
    this.conv = new Conv2d(numFeat, numFeat, 3);
  }

  protected forward(x: Tensor4D): Tensor4D {
    return add(x, this.conv.call(this.residualGroup.call(x)));
  }
}

/** The residual channel attention network (Zhang et al., 2018). */
export class RCAN extends EDSRFrame {
  constructor(given: RCANOptions = {}) {
    const options = rcanOptions.parse(given);
    const { numInCh, numOutCh, numFeat, numGroup, upscale, imgRange, rgbMean } = options;
    super({
      channels: [numInCh, numFeat, numOutCh],
      range: new WorkingRange(rgbMean, [imgRange]),
      body: Sequential.repeat(numGroup, () => new ResidualGroup(options)),
      upsample: shuffleUpsampler(numFeat, upscale),
    });
  }
}

export const rcan = defineComponent({
  kind: 'network',
  scope: 'basicsr',
  name: 'RCAN',
  options: rcanOptions,
  create: (given) => new RCAN(given),
});

/** RCAN without upsampling, as HGGT names it. */
export const rcanNoUp = defineComponent({
  kind: 'network',
  scope: 'hggt',
  name: 'RCANNOUP',
  options: rcanOptions.safeExtend({ upscale: z.literal(1).default(1) }),
  create: (given) => new RCAN(given),
});
