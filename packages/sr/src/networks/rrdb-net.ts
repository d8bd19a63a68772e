import { chain, Conv2d, kaimingNormal, Module, Sequential } from '@limpid/core/nn';
import { defineComponent } from '@limpid/core/registry';
import { add, addScaled, pixelUnshuffle, type Tensor4D } from '@limpid/ops';
import { z } from 'zod';

import { DoublingConv } from './upsamplers.js';

const activation = { slope: 0.2 };
const RESIDUAL_SCALE = 0.2;

const scale = z.literal([1, 2, 4, 8]).default(4);
const options = z.strictObject({
  numInCh: z.int().positive().default(3),
  numOutCh: z.int().positive().default(3),
  scale,
  numFeat: z.int().positive().default(64),
  numBlock: z.int().positive().default(23),
  numGrowCh: z.int().positive().default(32),
  /** Limpid's own. Without it, scales 2 and 1 have fewer enlarging steps, as ESRGAN's first did. */
  unshuffle: z.boolean().default(true),
});

export type RRDBNetOptions = z.input<typeof options>;

/** Five convolutions, each of which sees the input and all the results before its own. */
class ResidualDenseBlock extends Module {
  private readonly conv1: Conv2d;
  private readonly conv2: Conv2d;
  private readonly conv3: Conv2d;
  private readonly conv4: Conv2d;
  private readonly conv5: Conv2d;

  constructor(features: number, growth: number) {
    super();
    const initialiser = kaimingNormal({ scale: 0.1 });
    this.conv1 = new Conv2d(features, growth, 3, { activation, initialiser });
    this.conv2 = new Conv2d(features + growth, growth, 3, { activation, initialiser });
    this.conv3 = new Conv2d(features + 2 * growth, growth, 3, { activation, initialiser });
    this.conv4 = new Conv2d(features + 3 * growth, growth, 3, { activation, initialiser });
    this.conv5 = new Conv2d(features + 4 * growth, features, 3, { initialiser });
  }

  protected forward(x: Tensor4D): Tensor4D {
    const x1 = this.conv1.call(x);
    const x2 = this.conv2.call([x, x1]);
    const x3 = this.conv3.call([x, x1, x2]);
    const x4 = this.conv4.call([x, x1, x2, x3]);
    return addScaled(x, this.conv5.call([x, x1, x2, x3, x4]), RESIDUAL_SCALE);
  }
}

/** The residual-in-residual dense block. */
export class RRDB extends Module {
  private readonly rdb1: ResidualDenseBlock;
  private readonly rdb2: ResidualDenseBlock;
  private readonly rdb3: ResidualDenseBlock;

  constructor(features: number, growth: number) {
    super();
    this.rdb1 = new ResidualDenseBlock(features, growth);
    this.rdb2 = new ResidualDenseBlock(features, growth);
    this.rdb3 = new ResidualDenseBlock(features, growth);
  }

  protected forward(x: Tensor4D): Tensor4D {
    return addScaled(x, this.rdb3.call(this.rdb2.call(this.rdb1.call(x))), RESIDUAL_SCALE);
  }
}

/**
 * The generator of ESRGAN (Wang et al., 2018). For scales 2 and 1 it folds the input's pixels into
 * channels and still enlarges by 4, as Real-ESRGAN does, unless `unshuffle` is off.
 */
export class RRDBNet extends Module {
  private readonly convFirst: Conv2d;
  private readonly body: Sequential;
  private readonly convBody: Conv2d;
  private readonly convUp1: Conv2d | undefined;
  private readonly convUp2: Conv2d | undefined;
  private readonly convUp3: Conv2d | undefined;
  private readonly convHr: Conv2d;
  private readonly convLast: Conv2d;
  private readonly fold: number;

  constructor(given: RRDBNetOptions = {}) {
    super();
    const { numInCh, numOutCh, scale, numFeat, numBlock, numGrowCh, unshuffle } =
      options.parse(given);
    this.fold = unshuffle && scale < 4 ? 4 / scale : 1;
    const doublings = Math.log2(scale * this.fold);

    this.convFirst = new Conv2d(numInCh * this.fold ** 2, numFeat, 3);
    this.body = Sequential.repeat(numBlock, () => new RRDB(numFeat, numGrowCh));
    this.convBody = new Conv2d(numFeat, numFeat, 3);
    [this.convUp1, this.convUp2, this.convUp3] = Array.from(
      { length: doublings },
      () => new DoublingConv(numFeat),
    );
    this.convHr = new Conv2d(numFeat, numFeat, 3, { activation });
    this.convLast = new Conv2d(numFeat, numOutCh, 3);
  }

  protected forward(input: Tensor4D): Tensor4D {
    return chain(input, [
      (x) => this.convFirst.call(pixelUnshuffle(x, this.fold)),
      (x) => add(x, this.convBody.call(this.body.call(x))),
      ...[this.convUp1, this.convUp2, this.convUp3].filter((step) => step !== undefined),
      this.convHr,
      this.convLast,
    ]);
  }
}

export const rrdbNet = defineComponent({
  kind: 'network',
  scope: 'basicsr',
  name: 'RRDBNet',
  options,
  create: (given) => new RRDBNet(given),
});

/** The same network, with MMagic's names for its arguments. */
export const mmagicRrdbNet = defineComponent({
  kind: 'network',
  scope: 'mmagic',
  name: 'RRDBNet',
  options: z.strictObject({
    inChannels: z.int().positive(),
    outChannels: z.int().positive(),
    midChannels: z.int().positive().default(64),
    numBlocks: z.int().positive().default(23),
    growthChannels: z.int().positive().default(32),
    upscaleFactor: scale,
  }),
  create: (given) =>
    new RRDBNet({
      numInCh: given.inChannels,
      numOutCh: given.outChannels,
      scale: given.upscaleFactor,
      numFeat: given.midChannels,
      numBlock: given.numBlocks,
      numGrowCh: given.growthChannels,
    }),
});

/** The same network at scale 4, with the names that AdaTarget gives its arguments. */
export const rrdbAdaNet = defineComponent({
  kind: 'network',
  scope: 'hggt',
  name: 'RRDBAdaNet',
  options: z.strictObject({
    inNc: z.int().positive().default(3),
    outNc: z.int().positive().default(3),
    nf: z.int().positive().default(64),
    nb: z.int().positive().default(23),
    gc: z.int().positive().default(32),
  }),
  create: ({ inNc, outNc, nf, nb, gc }) =>
    new RRDBNet({ numInCh: inNc, numOutCh: outNc, numFeat: nf, numBlock: nb, numGrowCh: gc }),
});
