import { chain, Conv2d, Module, SpectralNormConv2d } from '@limpid/core/nn';
import { defineComponent } from '@limpid/core/registry';
import { LimpidError } from '@limpid/fileio/base';
import { add, interpolate, type Tensor4D } from '@limpid/ops';
import { z } from 'zod';

const SIZE_MULTIPLE = 8;

const activation = { slope: 0.2 };
const keeping = { activation, bias: false };
const halving = { ...keeping, stride: 2, padding: 1 };

const options = z.strictObject({
  numInCh: z.int().positive().default(3),
  numFeat: z.int().positive().default(64),
  skipConnection: z.boolean().default(true),
});

export type UNetDiscriminatorSNOptions = z.input<typeof options>;

/**
 * The discriminator of Real-ESRGAN (Wang et al., 2021). It gives a logit for every pixel, and
 * spectral normalisation keeps it stable.
 */
export class UNetDiscriminatorSN extends Module {
  private readonly conv0: Conv2d;
  private readonly conv1: Conv2d;
  private readonly conv2: Conv2d;
  private readonly conv3: Conv2d;
  private readonly conv4: Conv2d;
  private readonly conv5: Conv2d;
  private readonly conv6: Conv2d;
  private readonly conv7: Conv2d;
  private readonly conv8: Conv2d;
  private readonly conv9: Conv2d;
  private readonly skipConnection: boolean;

  constructor(given: UNetDiscriminatorSNOptions = {}) {
    super();
    const { numInCh, numFeat, skipConnection } = options.parse(given);
    this.skipConnection = skipConnection;
    this.conv0 = new Conv2d(numInCh, numFeat, 3, { activation });
    this.conv1 = new SpectralNormConv2d(numFeat, 2 * numFeat, 4, halving);
    this.conv2 = new SpectralNormConv2d(2 * numFeat, 4 * numFeat, 4, halving);
    this.conv3 = new SpectralNormConv2d(4 * numFeat, 8 * numFeat, 4, halving);
    this.conv4 = new SpectralNormConv2d(8 * numFeat, 4 * numFeat, 3, keeping);
    this.conv5 = new SpectralNormConv2d(4 * numFeat, 2 * numFeat, 3, keeping);
    this.conv6 = new SpectralNormConv2d(2 * numFeat, numFeat, 3, keeping);
    this.conv7 = new SpectralNormConv2d(numFeat, numFeat, 3, keeping);
    this.conv8 = new SpectralNormConv2d(numFeat, numFeat, 3, keeping);
    this.conv9 = new Conv2d(numFeat, 1, 3);
  }

  protected forward(images: Tensor4D): Tensor4D {
    const [, height, width] = images.shape;
    if (height % SIZE_MULTIPLE !== 0 || width % SIZE_MULTIPLE !== 0) {
      throw new LimpidError(
        `the U-Net discriminator takes sides that are multiples of ${SIZE_MULTIPLE}, not ${width}×${height}. Change the size of the crops.`,
      );
    }

    const whole = this.conv0.call(images);
    const half = this.conv1.call(whole);
    const quarter = this.conv2.call(half);
    return chain(quarter, [
      this.conv3,
      (x) => this.enlarge(x, this.conv4, quarter),
      (x) => this.enlarge(x, this.conv5, half),
      (x) => this.enlarge(x, this.conv6, whole),
      this.conv7,
      this.conv8,
      this.conv9,
    ]);
  }

  private enlarge(x: Tensor4D, conv: Conv2d, skip: Tensor4D): Tensor4D {
    const enlarged = conv.call(interpolate(x, { scale: 2, mode: 'bilinear' }));
    return this.skipConnection ? add(enlarged, skip) : enlarged;
  }
}

export const unetDiscriminatorSN = defineComponent({
  kind: 'network',
  scope: 'basicsr',
  name: 'UNetDiscriminatorSN',
  aliases: ['hggt.RealESRGANUNetDiscriminatorSN'],
  options,
  create: (given) => new UNetDiscriminatorSN(given),
});

/** The same network, with MMagic's keys. */
class MMagicUNetDiscriminator extends UNetDiscriminatorSN {
  protected override fields(): [string, unknown][] {
    return [...super.fields()].map(([key, value]) => [key.replace(/^conv/, 'conv_'), value]);
  }
}

export const mmagicUnetDiscriminator = defineComponent({
  kind: 'network',
  scope: 'mmagic',
  name: 'UNetDiscriminatorWithSpectralNorm',
  options: z.strictObject({
    inChannels: z.int().positive().default(3),
    midChannels: z.int().positive().default(64),
    skipConnection: z.boolean().default(true),
  }),
  create: ({ inChannels, midChannels, skipConnection }) =>
    new MMagicUNetDiscriminator({ numInCh: inChannels, numFeat: midChannels, skipConnection }),
});
