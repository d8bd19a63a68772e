/** The three ways in which a network takes a video. Frames are RGB in [0, 1], and results are not clamped. */
import { Module } from '@limpid/core/nn';
import type { Preparation } from '@limpid/engine/runner';
import type { Tensor4D } from '@limpid/ops';

import type { Padding } from '../frame-window.js';

/** Frames in order of time, each `[batch, height, width, channels]`. */
export type Clip = readonly Tensor4D[];

/** From `start` up to, but without, `end`. */
export interface FrameRange {
  readonly start: number;
  readonly end: number;
}

/** Carries a state along a clip of any length, and restores every frame of it. */
export abstract class RecurrentNetwork extends Module<[clip: Clip], Tensor4D[]> {
  readonly kind = 'recurrent';

  /**
   * What `call` gives for the frames in `wanted`, one at a time, so that they are never all held.
   * The caller owns each. It also pauses with `undefined` after each step of the work before them,
   * and holds tensors while it is paused, so run it to its end or call its `return`.
   */
  abstract stream(clip: Clip, wanted: FrameRange): Generator<Tensor4D | undefined, void, void>;

  /** Loads the pretrained parts that its options name. A trainer calls it before the first step. */
  loadParts?(run: Pick<Preparation, 'loadWeights'>): Promise<void>;
}

/** Features of one frame, which only the network that made them can read. */
export type EncodedFrame = readonly Tensor4D[];

/** Restores one frame from a fixed number of frames round it. */
export abstract class WindowNetwork extends Module<
  [window: Clip, encoded?: readonly EncodedFrame[]],
  Tensor4D
> {
  readonly kind = 'window';
  /** What stands in for the frames past the ends of a clip, as the network's authors test it. */
  readonly padding: Padding = 'reflection_circle';
  /** The sides of a frame must be multiples of this. */
  readonly sizeMultiple: number = 1;

  abstract readonly frames: number;
  /** The place in the window of the frame that is restored. */
  abstract readonly centre: number;

  /**
   * The work on a frame that is the same in every window. The caller owns the result, and by giving
   * `call` one for each frame, does that work once as the window slides.
   */
  encode?(frame: Tensor4D): EncodedFrame;
}

export interface SpaceTimeQuery {
  /** From 0 at the first frame to 1 at the second. */
  readonly times: readonly number[];
  readonly size: readonly [height: number, width: number];
  /**
   * Where the result lies in a larger one that is drawn in tiles, in output pixels. VideoINR shifts
   * a pixel by its place in the whole picture, so tiles that lack this do not meet.
   */
  readonly within?: {
    readonly origin: readonly [top: number, left: number];
    readonly size: readonly [height: number, width: number];
  };
}

/** Draws the scene between two frames, at any time and any size. */
export abstract class SpaceTimeNetwork extends Module<
  [first: Tensor4D, second: Tensor4D, query: SpaceTimeQuery],
  Tensor4D[]
> {
  readonly kind = 'space-time';

  /** What `call` gives, one time after another, on the terms of `RecurrentNetwork.stream`. */
  abstract stream(
    first: Tensor4D,
    second: Tensor4D,
    query: SpaceTimeQuery,
  ): Generator<Tensor4D | undefined, void, void>;
}

export type VideoNetwork = RecurrentNetwork | WindowNetwork | SpaceTimeNetwork;
