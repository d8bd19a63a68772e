import { chain, Conv2d, kaimingNormal, Module, ResidualBlock, Sequential } from '@limpid/core/nn';
import { defineComponent } from '@limpid/core/registry';
import { add, interpolate, pixelShuffle, type Tensor4D } from '@limpid/ops';
import { z } from 'zod';

const options = z.strictObject({
  numInCh: z.int().positive().default(3),
  numOutCh: z.int().positive().default(3),
  numFeat: z.int().positive().default(64),
  numBlock: z.int().positive().default(16),
  upscale: z.literal([2, 3, 4]).default(4),
});

export type MSRResNetOptions = z.input<typeof options>;

/**
 * BasicSR's SRResNet (Ledig et al., 2017), with no batch normalisation and a bilinear enlargement
 * added to the result. MMagic's network of the same name is a different function.
 */
export class MSRResNet extends Module {
  private readonly convFirst: Conv2d;
  private readonly body: Sequential;
  private readonly upconv1: Conv2d;
  private readonly upconv2: Conv2d | undefined;
  private readonly convHr: Conv2d;
  private readonly convLast: Conv2d;
  private readonly upscale: number;
  private readonly factor: number;

  constructor(given: MSRResNetOptions = {}) {
    super();
    const { numInCh, numOutCh, numFeat, numBlock, upscale } = options.parse(given);
    this.upscale = upscale;
    this.factor = upscale === 4 ? 2 : upscale;

    const initialiser = kaimingNormal({ scale: 0.1 });
    // Upstream activates after each shuffle. Before it is the same, and saves a pass.
    const activated = { activation: { slope: 0.1 }, initialiser };
    const expanded = numFeat * this.factor ** 2;

    this.convFirst = new Conv2d(numInCh, numFeat, 3, activated);
    this.body = Sequential.repeat(numBlock, () => new ResidualBlock(numFeat));
    this.upconv1 = new Conv2d(numFeat, expanded, 3, activated);
    this.upconv2 = upscale === 4 ? new Conv2d(numFeat, expanded, 3, activated) : undefined;
    this.convHr = new Conv2d(numFeat, numFeat, 3, activated);
    this.convLast = new Conv2d(numFeat, numOutCh, 3, { initialiser });
  }

  protected forward(input: Tensor4D): Tensor4D {
    const { upconv1, upconv2, factor } = this;
    const detail = chain(input, [
      this.convFirst,
      this.body,
      (x) => pixelShuffle(upconv1.call(x), factor),
      (x) => (upconv2 ? pixelShuffle(upconv2.call(x), factor) : x),
      this.convHr,
      this.convLast,
    ]);
    return add(detail, interpolate(input, { scale: this.upscale, mode: 'bilinear' }));
  }
}

export const msrResNet = defineComponent({
  kind: 'network',
  scope: 'basicsr',
  name: 'MSRResNet',
  options,
  create: (given) => new MSRResNet(given),
});
