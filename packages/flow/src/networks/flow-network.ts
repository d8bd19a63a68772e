import type { Progress } from '@limpid/core/inference';
import { Module } from '@limpid/core/nn';
import type { Tensor4D } from '@limpid/ops';

/** How a network's frames were prepared in training, and so must be prepared now. */
export interface InputConvention {
  readonly channelOrder: 'rgb' | 'bgr';
  /** The values that the network takes for black and for white. */
  readonly range: readonly [black: number, white: number];
  /** How the sides are brought up to a multiple: by repeating the edge, or by bilinear resizing. */
  readonly sizing: 'pad' | 'resize';
  readonly sizeMultiple: number;
  /** The shortest side that the network can take. */
  readonly smallestSide: number;
}

/** Far beyond where any iterative network has converged. */
export const MOST_ITERATIONS = 1000;

export interface EstimateOptions {
  /** The number of refinements, for a network whose `isIterative` is true. */
  readonly iters?: number | undefined;
  /** Leaves out backward flow and occlusion, which are most of the work where a network has them. */
  readonly flowOnly?: boolean | undefined;
}

/** All at the size of the frames. Flow is `[batch, height, width, 2]`, in pixels, with x first. */
export interface FlowEstimate {
  /** From the first frame to the second. */
  readonly flow: Tensor4D;
  readonly backwardFlow?: Tensor4D;
  /** Logits, with one channel. */
  readonly occlusion?: Tensor4D;
  readonly backwardOcclusion?: Tensor4D;
  /** The exception in size: RAFT's flow before it is upsampled, in its own pixels. */
  readonly coarseFlow?: Tensor4D;
}

/** Predictions by MMFlow's name for their level, such as `level2`. A level may have several. */
export type Pyramid = Readonly<Record<string, readonly Tensor4D[]>>;

/** What the losses see, in the units of the network's decoder. */
export type Predictions =
  | { readonly kind: 'sequence'; readonly flows: readonly Tensor4D[] }
  | {
      readonly kind: 'pyramid';
      /** The flows are pixels of the whole frame, divided by this. */
      readonly flowDiv: number;
      readonly flow: Pyramid;
      readonly backwardFlow?: Pyramid;
      readonly occlusion?: Pyramid;
      readonly backwardOcclusion?: Pyramid;
    };

export type Stages = Generator<Progress, FlowEstimate, void>;

export function runToEnd(stages: Stages): FlowEstimate {
  let stage = stages.next();
  while (!stage.done) {
    stage = stages.next();
  }
  return stage.value;
}

/** Estimates the motion between two batches of frames, which follow its `convention`. */
export abstract class FlowNetwork extends Module<
  [first: Tensor4D, second: Tensor4D, options?: EstimateOptions],
  FlowEstimate
> {
  /** The family's, unless the weights were trained with another. */
  abstract convention: InputConvention;
  readonly isIterative: boolean = false;

  /** Every prediction that training supervises. Call it inside `tidy` or `differentiate`. */
  abstract predictAll(first: Tensor4D, second: Tensor4D): Predictions;

  /**
   * What `call` does, pausing before each stage of the work, so that a caller can report progress
   * or stop. It holds tensors while it is paused, so run it to its end or call its `return`.
   */
  *stages(first: Tensor4D, second: Tensor4D, options?: EstimateOptions): Stages {
    yield { done: 0, total: 1 };
    return this.call(first, second, options);
  }
}
