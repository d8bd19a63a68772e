import { chain, Conv2d, Module, Sequential } from '@limpid/core/nn';
import { defineComponent } from '@limpid/core/registry';
import { add, leakyRelu, pixelUnshuffle, type Tensor4D } from '@limpid/ops';
import { z } from 'zod';

import { RRDB } from './rrdb-net.js';
import { shuffleUpsampler } from './upsamplers.js';

const SLOPE = 0.2;

export const rrdbPsNetOptions = z.strictObject({
  numInCh: z.int().positive().default(3),
  numOutCh: z.int().positive().default(3),
  /** As upstream, 2 halves the input before it doubles it, and so keeps the size. */
  scale: z.literal([2, 3, 4, 8]).default(4),
  numFeat: z.int().positive().default(64),
  numBlock: z.int().positive().default(23),
  numGrowCh: z.int().positive().default(32),
});

export type RRDBPSNetOptions = z.input<typeof rrdbPsNetOptions>;

/** ESRGAN's body with pixel shuffles after it: the generator of HGGT (Chen et al., 2023). */
export class RRDBPSNet extends Module {
  private readonly convFirst: Conv2d;
  private readonly body: Sequential;
  private readonly convBody: Conv2d;
  private readonly upsample: Sequential;
  private readonly convHr: Conv2d;
  private readonly convLast: Conv2d;
  private readonly fold: number;

  constructor(given: RRDBPSNetOptions = {}) {
    super();
    const { numInCh, numOutCh, scale, numFeat, numBlock, numGrowCh } =
      rrdbPsNetOptions.parse(given);
    this.fold = scale === 2 ? 2 : 1;

    this.convFirst = new Conv2d(numInCh * this.fold ** 2, numFeat, 3);
    this.body = Sequential.repeat(numBlock, () => new RRDB(numFeat, numGrowCh));
    this.convBody = new Conv2d(numFeat, numFeat, 3);
    this.upsample = shuffleUpsampler(numFeat, scale);
    this.convHr = new Conv2d(numFeat, numFeat, 3, { activation: { slope: SLOPE } });
    this.convLast = new Conv2d(numFeat, numOutCh, 3);
  }

  protected forward(input: Tensor4D): Tensor4D {
    return chain(input, [
      (x) => this.convFirst.call(pixelUnshuffle(x, this.fold)),
      (x) => add(x, this.convBody.call(this.body.call(x))),
      this.upsample,
      (x) => leakyRelu(x, SLOPE),
      this.convHr,
      this.convLast,
    ]);
  }
}

export const rrdbPsNet = defineComponent({
  kind: 'network',
  scope: 'hggt',
  name: 'RRDBPSNet',
  options: rrdbPsNetOptions,
  create: (given) => new RRDBPSNet(given),
});
