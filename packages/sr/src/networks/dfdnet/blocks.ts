import {
  Conv2d,
  Lambda,
  type Layer,
  LeakyReLU,
  Module,
  Sequential,
  SpectralNormConv2d,
} from '@limpid/core/nn';
import { add, interpolate, mul, sigmoid, type Tensor4D, upfirdn2d } from '@limpid/ops';

export const SLOPE = 0.2;

const BLUR = [0.25, 0.5, 0.25];
const DILATIONS = [4, 3, 2, 1];

/** Two spectrally normalised convolutions, with an activation between them. */
export function convolutionPair(inputs: number, outputs: number, dilation = 1): Layer[] {
  return [
    new SpectralNormConv2d(inputs, outputs, 3, { dilation }),
    new LeakyReLU(SLOPE),
    new SpectralNormConv2d(outputs, outputs, 3, { dilation }),
  ];
}

/** Looks at the deepest features over several ranges at once. */
export class DilationBlock extends Module {
  private readonly convBlocks: readonly Sequential[];
  private readonly convFusion: SpectralNormConv2d;

  constructor(channels: number) {
    super();
    this.convBlocks = DILATIONS.map(
      (dilation) => new Sequential(convolutionPair(channels, channels, dilation)),
    );
    this.convFusion = new SpectralNormConv2d(channels * DILATIONS.length, channels, 3);
  }

  protected forward(x: Tensor4D): Tensor4D {
    return add(this.convFusion.call(this.convBlocks.map((block) => block.call(x))), x);
  }
}

/** Scales and shifts each value as the guide says (Wang et al., 2018), and doubles the size. */
export class GuidedUpBlock extends Module<[x: Tensor4D, guide: Tensor4D]> {
  private readonly conv1: Sequential;
  private readonly convup: Sequential;
  private readonly scaleBlock: Sequential;
  private readonly shiftBlock: Sequential;

  constructor(inputs: number, outputs: number) {
    super();
    this.conv1 = new Sequential([
      new Lambda((x) => upfirdn2d(x, BLUR, { padding: 1 })),
      new SpectralNormConv2d(inputs, outputs, 3),
      // The released weights were trained with the activation applied twice.
      new LeakyReLU(SLOPE ** 2),
    ]);
    this.convup = new Sequential([
      new Lambda((x) => interpolate(x, { scale: 2, mode: 'bilinear' })),
      new SpectralNormConv2d(outputs, outputs, 3),
      new LeakyReLU(SLOPE),
    ]);
    this.scaleBlock = new Sequential(convolutionPair(inputs, outputs));
    // They were also trained with the sigmoid on the shift, and not on the scale.
    this.shiftBlock = new Sequential([...convolutionPair(inputs, outputs), new Lambda(sigmoid)]);
  }

  protected forward(x: Tensor4D, guide: Tensor4D): Tensor4D {
    const scaled = mul(this.conv1.call(x), this.scaleBlock.call(guide));
    return this.convup.call(add(scaled, this.shiftBlock.call(guide)));
  }
}

export class RefiningBlock extends Module {
  private readonly body: Sequential;

  constructor(channels: number) {
    super();
    this.body = new Sequential([
      new Conv2d(channels, channels, 3),
      new LeakyReLU(SLOPE),
      new Conv2d(channels, channels, 3),
    ]);
  }

  protected forward(x: Tensor4D): Tensor4D {
    return add(x, this.body.call(x));
  }
}
