import {
  Conv2d,
  Lambda,
  type Layer,
  LeakyReLU,
  PixelShuffle,
  ResidualBlock,
  Sequential,
} from '@limpid/core/nn';
import { defineComponent } from '@limpid/core/registry';
import { LimpidError } from '@limpid/fileio/base';
import { add, concat, formatShape, isSameShape, split, type Tensor4D, zeros } from '@limpid/ops';

import { CODE_CELL, type KernelCode, KernelSpace } from '../kernel-space.js';
import { KernelAdapter } from './adapter.js';
import { KernelExtractor } from './extractor.js';
import { type KernelWizardOptions, kernelWizardOptions } from './options.js';

const SLOPE = 0.1;
/** The last layers keep this width whatever `nf` is. */
const TAIL_WIDTH = 64;

/** The kernel space of Tran et al. (2021), in the layout of their checkpoints. */
export class KernelWizard extends KernelSpace {
  readonly channels: number;
  readonly kernelDim: number;
  readonly useVae: boolean;
  readonly sizeMultiple = CODE_CELL;
  /** The extractor's blocks reflect the code, which takes two cells. */
  readonly smallestPair = CODE_CELL + 1;

  private readonly featureExtractor: Sequential;
  private readonly kernelExtractor: KernelExtractor;
  private readonly adapter: KernelAdapter;
  private readonly reconTrunk: Sequential;
  private readonly useSharp: boolean;

  constructor(given: KernelWizardOptions = {}) {
    super();
    const { inputNc, nf, frontRBs, backRBs, kernelDim, useVae, kernelExtractor, adapter } =
      kernelWizardOptions.parse(given);
    this.channels = inputNc;
    this.kernelDim = kernelDim;
    this.useVae = useVae;
    this.useSharp = kernelExtractor.useSharp;

    const blocks = (length: number): Layer[] => Array.from({ length }, () => new ResidualBlock(nf));
    // The rectifier runs within the convolution, before the shuffle, but keeps its number.
    const doubling = (outputs: number): Layer[] => [
      new Conv2d(nf, 4 * outputs, 3, { activation: { slope: SLOPE } }),
      new PixelShuffle(2),
      new Lambda((x) => x),
    ];

    this.featureExtractor = new Sequential([
      new Conv2d(inputNc, nf, 3),
      new LeakyReLU(SLOPE),
      new Conv2d(nf, nf, 3, { stride: 2 }),
      new LeakyReLU(SLOPE),
      new Conv2d(nf, nf, 3, { stride: 2 }),
      new LeakyReLU(SLOPE),
      ...blocks(frontRBs),
    ]);
    this.kernelExtractor = new KernelExtractor(nf, (useVae ? 2 : 1) * kernelDim, kernelExtractor);
    this.adapter = new KernelAdapter(nf, kernelDim, adapter.norm);
    this.reconTrunk = new Sequential([
      ...blocks(backRBs),
      ...doubling(nf),
      ...doubling(TAIL_WIDTH),
      new Conv2d(TAIL_WIDTH, TAIL_WIDTH, 3),
      new LeakyReLU(SLOPE),
      new Conv2d(TAIL_WIDTH, inputNc, 3),
    ]);
  }

  protected forward(sharp: Tensor4D, blurry: Tensor4D): KernelCode {
    const images = this.useSharp ? [sharp, blurry] : [blurry];
    const features = concat(images.map((image) => this.featureExtractor.call(image)));
    const code = this.kernelExtractor.call(features);
    const [mean, sigma] = this.useVae ? split(code, 2) : [code, zeros(code.shape)];
    return { mean, sigma };
  }

  protected blur(sharp: Tensor4D, code: Tensor4D): Tensor4D {
    const [batch, height, width] = sharp.shape;
    if (!isSameShape(code.shape, [batch, height / CODE_CELL, width / CODE_CELL, this.kernelDim])) {
      throw new LimpidError(
        `KernelWizard needs an image whose sides are multiples of ${CODE_CELL}, and a code with ${this.kernelDim} values for each such cell. It got ${width}×${height} pixels and a code of ${formatShape(code.shape)}.`,
      );
    }
    const features = this.adapter.call(this.featureExtractor.call(sharp), code);
    return add(this.reconTrunk.call(features), sharp);
  }
}

export const kernelWizard = defineComponent({
  kind: 'network',
  scope: 'limpid',
  name: 'KernelWizard',
  options: kernelWizardOptions,
  create: (given) => new KernelWizard(given),
});
