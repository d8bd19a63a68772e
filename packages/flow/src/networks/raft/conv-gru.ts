/**
 * A gated recurrent unit made of convolutions. Each gate reads the hidden state, the context and the
 * motion. The context never changes, so its share is convolved once for all iterations.
 */
import { Conv2d, Module, orthogonal } from '@limpid/core/nn';
import {
  add,
  concat,
  conv2d,
  lerp,
  mul,
  type Pair,
  sigmoid,
  split,
  tanh,
  type Tensor,
  type Tensor4D,
  tidy,
} from '@limpid/ops';

const KERNELS = {
  Conv: [[3, 3]],
  SeqConv: [
    [1, 5],
    [5, 1],
  ],
} as const;

export interface GruWidths {
  readonly hidden: number;
  readonly context: number;
  readonly motion: number;
}

interface PrimedGate {
  /** For the hidden state and the motion. */
  readonly weight: Tensor;
  /** The context's share of the result, with the bias. */
  readonly offset: Tensor4D;
}

/** For each pass, its update gate, its reset gate and its candidate. */
export type PrimedGru = readonly (readonly PrimedGate[])[];

export class ConvGru extends Module<[primed: PrimedGru, hidden: Tensor4D, motion: Tensor4D]> {
  private readonly convZ: Gate[];
  private readonly convR: Gate[];
  private readonly convQ: Gate[];

  constructor(widths: GruWidths, type: keyof typeof KERNELS) {
    super();
    const gates = (): Gate[] => KERNELS[type].map((kernel) => new Gate(widths, kernel));
    this.convZ = gates();
    this.convR = gates();
    this.convQ = gates();
  }

  prime(context: Tensor4D): PrimedGru {
    return this.convZ.map((_, pass) =>
      [this.convZ, this.convR, this.convQ].map((gates) => gates[pass].prime(context)),
    );
  }

  protected forward(primed: PrimedGru, hidden: Tensor4D, motion: Tensor4D): Tensor4D {
    return primed.reduce((state, [z, r, q], pass) => {
      const update = sigmoid(this.convZ[pass].call(z, state, motion));
      const reset = sigmoid(this.convR[pass].call(r, state, motion));
      const candidate = tanh(this.convQ[pass].call(q, mul(reset, state), motion));
      return lerp(state, candidate, update);
    }, hidden);
  }
}

class Gate extends Module<[primed: PrimedGate, hidden: Tensor4D, motion: Tensor4D]> {
  private readonly conv: Conv2d;
  private readonly inputWidths: number[];

  constructor({ hidden, context, motion }: GruWidths, kernel: Pair) {
    super();
    this.conv = new Conv2d(hidden + context + motion, hidden, kernel, {
      initialiser: orthogonal(),
    });
    this.inputWidths = [hidden, context, motion];
  }

  prime(context: Tensor4D): PrimedGate {
    const { weight, bias, options } = this.conv;
    return tidy(() => {
      const [ofHidden, ofContext, ofMotion] = split<Tensor>(weight, this.inputWidths, 1);
      return {
        weight: concat([ofHidden, ofMotion], 1),
        offset: conv2d(context, ofContext, { ...options, bias }),
      };
    });
  }

  protected forward({ weight, offset }: PrimedGate, hidden: Tensor4D, motion: Tensor4D): Tensor4D {
    return add(conv2d([hidden, motion], weight, this.conv.options), offset);
  }
}
