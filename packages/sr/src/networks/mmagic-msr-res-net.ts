import { chain, Conv2d, kaimingNormal, Module, ResidualBlock, Sequential } from '@limpid/core/nn';
import { defineComponent } from '@limpid/core/registry';
import { add, interpolate, type Tensor4D } from '@limpid/ops';
import { z } from 'zod';

import { PixelShufflePack, shuffleFactors } from './upsamplers.js';

const options = z.strictObject({
  inChannels: z.int().positive().default(3),
  outChannels: z.int().positive().default(3),
  midChannels: z.int().positive().default(64),
  numBlocks: z.int().positive().default(16),
  upscaleFactor: z.literal([2, 3, 4]).default(4),
});

export type MMagicMSRResNetOptions = z.input<typeof options>;

/** MMagic's SRResNet (Ledig et al., 2017). Unlike BasicSR's, it does not activate after a shuffle. */
export class MMagicMSRResNet extends Module {
  private readonly convFirst: Conv2d;
  private readonly trunkNet: Sequential;
  private readonly upsample1: PixelShufflePack;
  private readonly upsample2: PixelShufflePack | undefined;
  private readonly convHr: Conv2d;
  private readonly convLast: Conv2d;
  private readonly upscale: number;

  constructor(given: MMagicMSRResNetOptions = {}) {
    super();
    const { inChannels, outChannels, midChannels, numBlocks, upscaleFactor } = options.parse(given);
    const initialiser = kaimingNormal({ scale: 0.1 });
    const activated = { activation: { slope: 0.1 }, initialiser };

    this.convFirst = new Conv2d(inChannels, midChannels, 3, activated);
    this.trunkNet = Sequential.repeat(numBlocks, () => new ResidualBlock(midChannels));
    [this.upsample1, this.upsample2] = shuffleFactors(upscaleFactor).map(
      (factor) => new PixelShufflePack(midChannels, factor),
    );
    this.convHr = new Conv2d(midChannels, midChannels, 3, activated);
    this.convLast = new Conv2d(midChannels, outChannels, 3, { initialiser });
    this.upscale = upscaleFactor;
  }

  protected forward(input: Tensor4D): Tensor4D {
    const detail = chain(input, [
      this.convFirst,
      this.trunkNet,
      this.upsample1,
      (x) => this.upsample2?.call(x) ?? x,
      this.convHr,
      this.convLast,
    ]);
    return add(detail, interpolate(input, { scale: this.upscale, mode: 'bilinear' }));
  }
}

export const mmagicMsrResNet = defineComponent({
  kind: 'network',
  scope: 'mmagic',
  name: 'MSRResNet',
  options,
  create: (given) => new MMagicMSRResNet(given),
});
