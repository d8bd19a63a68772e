import { BatchNorm2d, chain, Conv2d, Linear, Module } from '@limpid/core/nn';
import { defineComponent } from '@limpid/core/registry';
import { LimpidError } from '@limpid/fileio/base';
import { leakyRelu, reshape, type Tensor, type Tensor4D, toChannelsFirst } from '@limpid/ops';
import { z } from 'zod';

const SLOPE = 0.2;
const LAST_SIDE = 4;
const MOST_GROWTH = 8;
const HIDDEN_UNITS = 100;

const options = z.strictObject({
  numInCh: z.int().positive().default(3),
  numFeat: z.int().positive().default(64),
  inputSize: z.literal([128, 256]).default(128),
});

export type VGGStyleDiscriminatorOptions = z.input<typeof options>;

/**
 * The discriminator of SRGAN (Ledig et al., 2017) and ESRGAN. Each stage halves the image, down to
 * 4×4, and the result is one logit an image.
 */
export class VGGStyleDiscriminator extends Module<[Tensor4D], Tensor> {
  private readonly stem: Conv2d;
  private readonly blocks: { name: string; conv: Conv2d; norm: BatchNorm2d }[] = [];
  private readonly linear1: Linear;
  private readonly linear2: Linear;
  private readonly inputSize: number;

  constructor(given: VGGStyleDiscriminatorOptions = {}) {
    super();
    const { numInCh, numFeat, inputSize } = options.parse(given);
    this.inputSize = inputSize;
    this.stem = new Conv2d(numInCh, numFeat, 3, { activation: { slope: SLOPE } });

    let width = numFeat;
    for (let stage = 0; inputSize >> stage > LAST_SIDE; stage++) {
      const inputs = width;
      width = numFeat * Math.min(2 ** stage, MOST_GROWTH);
      if (stage > 0) {
        const conv = new Conv2d(inputs, width, 3, { bias: false });
        this.blocks.push({ name: `${stage}_0`, conv, norm: new BatchNorm2d(width) });
      }
      const conv = new Conv2d(width, width, 4, { stride: 2, padding: 1, bias: false });
      this.blocks.push({ name: `${stage}_1`, conv, norm: new BatchNorm2d(width) });
    }

    this.linear1 = new Linear(width * LAST_SIDE ** 2, HIDDEN_UNITS);
    this.linear2 = new Linear(HIDDEN_UNITS, 1);
  }

  protected forward(images: Tensor4D): Tensor {
    const [count, height, width] = images.shape;
    if (height !== this.inputSize || width !== this.inputSize) {
      throw new LimpidError(
        `the VGG-style discriminator takes ${this.inputSize}×${this.inputSize} pixels, not ${width}×${height}. Crop the ground truth to ${this.inputSize}, or use UNetDiscriminatorSN.`,
      );
    }

    const steps = this.blocks.map(
      ({ conv, norm }) =>
        (x: Tensor4D) =>
          leakyRelu(norm.call(conv.call(x)), SLOPE),
    );
    const features = reshape(toChannelsFirst(chain(images, [this.stem, ...steps])), [count, -1]);
    return this.linear2.call(leakyRelu(this.linear1.call(features), SLOPE));
  }

  protected override fields(): [string, unknown][] {
    const { stem, blocks, linear1, linear2 } = this;
    const numbered = blocks.flatMap(({ name, conv, norm }) =>
      Object.entries({ [`conv${name}`]: conv, [`bn${name}`]: norm }),
    );
    return [['conv0_0', stem], ...numbered, ...Object.entries({ linear1, linear2 })];
  }
}

export const vggStyleDiscriminator = defineComponent({
  kind: 'network',
  scope: 'basicsr',
  name: 'VGGStyleDiscriminator',
  options,
  create: (given) => new VGGStyleDiscriminator(given),
});

/** The same network for 128 pixels, with MMagic's names for its arguments. */
export const modifiedVgg = defineComponent({
  kind: 'network',
  scope: 'mmagic',
  name: 'ModifiedVGG',
  options: z.strictObject({ inChannels: z.int().positive(), midChannels: z.int().positive() }),
  create: ({ inChannels, midChannels }) =>
    new VGGStyleDiscriminator({ numInCh: inChannels, numFeat: midChannels }),
});
