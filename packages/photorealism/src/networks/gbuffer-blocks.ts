/** The residual blocks that G-buffers pass through. None looks beyond a few pixels. */
import { Conv2d, type Layer, Module, ReLU, Sequential } from '@limpid/core/nn';
import { add, addScaled, relu, type Tensor4D, tidy } from '@limpid/ops';
import { z } from 'zod';

import { leaky, paddedConv } from './layers.js';

/** What the blocks of `hr_new` scale their changes by, so that training starts near the identity. */
export const DAMPING = 0.1;

export const blockKind = z.enum(['residual', 'residual2']);
export type BlockKind = z.output<typeof blockKind>;

/** The channels of the input, after the first convolution, and of the output. */
type Widths = readonly [number, number, number];

class SpectralBlock extends Module {
  private readonly conv: Sequential;
  private readonly down: Sequential | undefined;
  private readonly canBeNegative: boolean;

  constructor(conv: Layer[], down: Layer[] | undefined, canBeNegative = true) {
    super();
    this.canBeNegative = canBeNegative;
    this.conv = new Sequential(conv);
    this.down = down && new Sequential(down);
  }

  protected forward(x: Tensor4D): Tensor4D {
    const total = tidy(() => add(this.conv.call(x), this.down?.call(x) ?? x));
    return this.canBeNegative ? relu(total) : total;
  }
}

class DampedBlock extends Module {
  private readonly conv: Sequential;
  private readonly down: Sequential | undefined;

  constructor([inputs, hidden, outputs]: Widths, stride: number) {
    super();
    this.conv = new Sequential([
      ...paddedConv(inputs, hidden, { stride, bias: false }),
      leaky(),
      ...paddedConv(hidden, outputs, { bias: false }),
      leaky(),
    ]);
    if (stride > 1 || inputs !== outputs) {
      this.down = new Sequential([
        new Conv2d(inputs, outputs, 1, { stride, bias: false }),
        leaky(),
      ]);
    }
  }

  protected forward(x: Tensor4D): Tensor4D {
    return addScaled(this.down?.call(x) ?? x, this.conv.call(x), DAMPING);
  }
}

/** Two 3×3 convolutions and a shortcut. */
export function gbufferBlock(kind: BlockKind, widths: Widths, stride = 1): Layer {
  if (kind === 'residual2') {
    return new DampedBlock(widths, stride);
  }

  const [inputs, hidden, outputs] = widths;
  const conv = [
    ...rectifiedSpectralConv(inputs, hidden, stride),
    ...paddedConv(hidden, outputs, { spectral: true }),
  ];
  const reshapes = stride > 1 || inputs !== outputs;
  return new SpectralBlock(
    conv,
    reshapes ? rectifiedSpectralConv(inputs, outputs, stride) : undefined,
  );
}

/** One 3×3 convolution and a shortcut. After a ReLU, both terms are rectified, so their sum needs none. */
export function shortSpectralBlock(width: number, followsRelu: boolean): Layer {
  return new SpectralBlock(rectifiedSpectralConv(width, width, 1), undefined, !followsRelu);
}

function rectifiedSpectralConv(inputs: number, outputs: number, stride: number): Layer[] {
  return [...paddedConv(inputs, outputs, { stride, spectral: true }), new ReLU()];
}
