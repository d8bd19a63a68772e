import {
  BatchNorm2d,
  chain,
  Conv2d,
  type Conv2dLayerOptions,
  derivedBuffer,
  Module,
  Sequential,
} from '@limpid/core/nn';
import {
  add,
  concat,
  conv2d,
  selfAttention,
  split,
  tensor,
  type Tensor3D,
  type Tensor4D,
  tidy,
  type Variable,
  zeros,
} from '@limpid/ops';

import type { Windows } from '../swin-ir/windows.js';

/** The place in a 3×3 kernel that each group of channels reads: right, left, below, above, itself. */
const SHIFT_TAPS = [5, 3, 7, 1, 4];

/** How features are cut into windows of one size, and how the results are put back. */
export interface Windowing {
  readonly cut: Windows;
  readonly joined: Windows;
}

/** Moves four fifths of the channels by a pixel, so that a 1×1 convolution sees its neighbours. */
class ShiftConv extends Module {
  private readonly weight: Variable;
  private readonly conv1x1: Conv2d;

  constructor(inputs: number, outputs: number, options: Conv2dLayerOptions = {}) {
    super();
    const group = Math.floor(inputs / SHIFT_TAPS.length);
    const kernels = new Float32Array(inputs * 9);
    for (let channel = 0; channel < inputs; channel++) {
      const direction = channel < 4 * group ? Math.floor(channel / group) : 4;
      kernels[channel * 9 + SHIFT_TAPS[direction]] = 1;
    }
    this.weight = derivedBuffer(() => tensor(kernels, [inputs, 1, 3, 3]));
    this.conv1x1 = new Conv2d(inputs, outputs, 1, options);
  }

  protected forward(x: Tensor4D): Tensor4D {
    return this.conv1x1.call(conv2d(x, this.weight, { padding: 1, groups: x.shape[3] }));
  }
}

/** Local feature extraction. */
class LocalFeatures extends Module {
  private readonly widen: ShiftConv;
  private readonly narrow: ShiftConv;

  constructor(channels: number, expansion: number) {
    super();
    this.widen = new ShiftConv(channels, channels * expansion, { activation: 'relu' });
    this.narrow = new ShiftConv(channels * expansion, channels);
  }

  protected forward(input: Tensor4D): Tensor4D {
    return chain(input, [this.widen, this.narrow, (x) => add(input, x)]);
  }

  protected override fields(): [string, ShiftConv][] {
    return [
      ['conv0.shift_conv', this.widen],
      ['conv1.shift_conv', this.narrow],
    ];
  }
}

interface Attended {
  readonly features: Tensor4D;
  /** For each size of window. They fix the attention, which later layers of a block share. */
  readonly queries: readonly Tensor3D[];
}

/** Group-wise multi-scale self-attention: each third of the channels has its own size of window. */
class MultiScaleAttention extends Module<
  [x: Tensor4D, windowings: readonly Windowing[], shared?: readonly Tensor3D[]],
  Attended
> {
  private readonly projectInp: Sequential;
  private readonly projectOut: Conv2d;

  constructor(channels: number, hasQueries: boolean) {
    super();
    const projected = hasQueries ? 2 * channels : channels;
    this.projectInp = new Sequential([
      new Conv2d(channels, projected, 1),
      new BatchNorm2d(projected),
    ]);
    this.projectOut = new Conv2d(channels, channels, 1);
  }

  protected forward(
    x: Tensor4D,
    windowings: readonly Windowing[],
    shared?: readonly Tensor3D[],
  ): Attended {
    const thirds = tidy(() => split(this.projectInp.call(x), windowings.length));
    const results = windowings.map(({ cut, joined }, index) =>
      tidy(() => {
        const tokens = cut.partition(thirds[index]);
        const [queries, values] = shared ? [shared[index], tokens] : split(tokens, 2);
        const bias = zeros([1, tokens.shape[1], tokens.shape[1]]);
        // The queries are their own keys.
        const mixed = selfAttention(concat([queries, queries, values]), { bias, scale: 1 });
        return { mixed: joined.merge(mixed), queries };
      }),
    );
    return {
      features: add(x, this.projectOut.call(results.map(({ mixed }) => mixed))),
      queries: results.map(({ queries }) => queries),
    };
  }
}

/** The efficient long-range attention block. Its later layers attend as its first does. */
export class ElanBlock extends Module<[Tensor4D, readonly Windowing[]]> {
  private readonly local: LocalFeatures[];
  private readonly attention: MultiScaleAttention[];

  constructor(channels: number, expansion: number, layers: number) {
    super();
    this.local = Array.from({ length: layers }, () => new LocalFeatures(channels, expansion));
    this.attention = this.local.map((_, layer) => new MultiScaleAttention(channels, layer === 0));
  }

  protected forward(x: Tensor4D, windowings: readonly Windowing[]): Tensor4D {
    let state: Pick<Attended, 'features'> & Partial<Attended> = { features: x };
    for (const [layer, local] of this.local.entries()) {
      state = this.attention[layer].call(local.call(state.features), windowings, state.queries);
    }
    return state.features;
  }

  protected override fields(): (readonly [string, unknown])[] {
    return [
      ...this.local.map((part, layer) => [`modules_lfe.lfe_${layer}`, part] as const),
      ...this.attention.map((part, layer) => [`modules_gmsa.gmsa_${layer}`, part] as const),
    ];
  }
}
