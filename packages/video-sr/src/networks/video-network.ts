/** The three ways in which a network takes a video. Frames are RGB in [0, 1], and results are not clamped. */
import { Module } from '@limpid/core/nn';
import type { Tensor4D } from '@limpid/ops';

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
}

/** Restores one frame from a fixed number of frames round it. */
export abstract class WindowNetwork extends Module<[window: Clip], Tensor4D> {
  readonly kind = 'window';

  abstract readonly frames: number;
  /** The place in the window of the frame that is restored. */
  abstract readonly centre: number;
}

export interface SpaceTimeQuery {
  /** From 0 at the first frame to 1 at the second. */
  readonly times: readonly number[];
  readonly size: readonly [height: number, width: number];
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
