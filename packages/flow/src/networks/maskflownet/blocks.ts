/** What MaskFlowNet's two stages are made of. Flow is (y, x) here, like a deformable offset. */
import {
  constant,
  Conv2d,
  type ConvTranspose2d,
  DeformConv2d,
  kaimingUniform,
  Module,
  parameter,
} from '@limpid/core/nn';
import {
  add,
  addScaled,
  axisMap,
  concat,
  resampleAxis,
  reshape,
  sigmoid,
  type Tensor4D,
  tidy,
  type Variable,
} from '@limpid/ops';

import { DenseBlock } from '../parts/dense-block.js';
import { doubling } from '../parts/doubling.js';
import { type ActCfg, activate } from '../parts/layer-options.js';
import { FLOW } from '../parts/levels.js';
import type { DecoderOptions } from './options.js';

export const initialiser = kaimingUniform({ fan: 'out' });

const KERNEL = 3;

/** What a level hands to the next, at the next one's size. */
export interface Guess {
  readonly flow: Tensor4D;
  readonly features: Tensor4D;
  /** Logits of where the second frame can be trusted. */
  readonly mask: Tensor4D | undefined;
}

/** Bilinear enlargement that puts each old pixel on the first of its new ones, not in their middle. */
export function enlarge(x: Tensor4D, factor: number): Tensor4D {
  const alongAxis = (image: Tensor4D, axis: number): Tensor4D => {
    const length = image.shape[axis];
    const map = axisMap(length, length * factor, (position) => {
      const before = Math.floor(position / factor);
      const share = position / factor - before;
      return [
        [before, 1 - share],
        [Math.min(before + 1, length - 1), share],
      ];
    });
    return resampleAxis(image, axis, map);
  };
  return tidy(() => alongAxis(alongAxis(x, 2), 1));
}

/**
 * Warps and convolves in one step: every tap of the kernel is moved by the flow at its centre. With
 * `tradeoffInputs`, the mask then hides what is occluded, and features from above fill in for it.
 */
export class DeformableWarp extends Module<[x: Tensor4D, pixels: Tensor4D, guess?: Guess]> {
  private readonly deconvBias: Variable | undefined;
  private readonly deconv: DeformConv2d;
  private readonly tradeoffConv: Conv2d | undefined;
  private readonly actCfg: ActCfg | null;

  constructor(channels: number, options: DecoderOptions, tradeoffInputs?: number) {
    super();
    if (options.withDeformBias) {
      this.deconvBias = parameter([channels, 1, 1], constant(0));
    }
    this.deconv = new DeformConv2d(channels, channels, KERNEL);
    if (tradeoffInputs) {
      this.tradeoffConv = new Conv2d(tradeoffInputs, channels, KERNEL, { initialiser });
    }
    this.actCfg = options.actCfg;
  }

  protected forward(x: Tensor4D, pixels: Tensor4D, guess?: Guess): Tensor4D {
    let warped = this.deconv.call(x, concat(Array<Tensor4D>(KERNEL ** 2).fill(pixels)));
    if (this.deconvBias) {
      warped = add(warped, reshape(this.deconvBias, [-1]));
    }
    if (this.tradeoffConv && guess?.mask) {
      warped = addScaled(this.tradeoffConv.call(guess.features), warped, sigmoid(guess.mask));
    }
    return activate(warped, this.actCfg);
  }
}

interface LevelEstimate {
  readonly flow: Tensor4D;
  readonly features: Tensor4D[];
  readonly next: Guess | undefined;
}

export class LevelEstimator extends Module<[evidence: Tensor4D[], flow?: Tensor4D], LevelEstimate> {
  readonly denseNet: DenseBlock;
  private readonly predictFlow: Conv2d;
  private readonly predictMask: Conv2d | undefined;
  private readonly upfeatLayer: [ConvTranspose2d] | undefined;
  private readonly actCfg: ActCfg | null;

  /** The finest level has no `handedOn`. */
  constructor(inputs: number, handedOn: number | undefined, options: DecoderOptions) {
    super();
    this.denseNet = new DenseBlock(inputs, options.densefeatChannels, { ...options, initialiser });
    const { outputs } = this.denseNet;
    this.predictFlow = new Conv2d(outputs, FLOW, KERNEL, { initialiser });
    if (options.withMask ?? handedOn) {
      this.predictMask = new Conv2d(outputs, 1, KERNEL, { initialiser });
    }
    this.upfeatLayer = handedOn ? [doubling(outputs, handedOn, {})] : undefined;
    this.actCfg = options.actCfg;
  }

  protected forward(evidence: Tensor4D[], flowSoFar?: Tensor4D): LevelEstimate {
    const features = this.denseNet.call(evidence);
    const residue = this.predictFlow.call(features);
    const flow = flowSoFar ? add(flowSoFar, residue) : residue;

    const next = this.upfeatLayer && {
      flow: enlarge(flow, 2),
      features: activate(this.upfeatLayer[0].call(concat(features)), this.actCfg),
      mask: this.predictMask && enlarge(this.predictMask.call(features), 2),
    };
    return { flow, features, next };
  }
}
