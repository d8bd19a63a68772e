import { type Lut, mixLuts } from '../inference/lut.js';

/** Keeps the weight of a key frame finite on that frame itself. */
const EPSILON = 1e-6;
/** In intervals: how far a key frame has its full weight, and where it has none. */
const FULL_REACH = 4;
const NO_REACH = 6;

/** The share of each key frame's LUT in a frame's: by inverse distance, over all that are given. */
export function keyFrameWeights(frame: number, keys: readonly number[]): number[] {
  return normalised(keys.map((key) => 1 / Math.abs(frame - key + EPSILON)));
}

/** A LUT, and the number of the frame that it was predicted from. */
export interface KeyFrame {
  readonly frame: number;
  readonly lut: Lut;
}

/**
 * The LUT of a frame, from the key frames of its shot, which are `interval` frames apart. Upstream
 * knows only clips of four intervals. Keys further off than that fade out, so that a long shot does
 * not tend to its mean, and so that no key leaves with a jump.
 */
export function lutAt(frame: number, keys: readonly KeyFrame[], interval: number): Lut {
  const fadeOf = (key: KeyFrame): number =>
    Math.min((NO_REACH - Math.abs(frame - key.frame) / interval) / (NO_REACH - FULL_REACH), 1);
  const near = keys.filter((key) => fadeOf(key) > 0);

  const frames = near.map((key) => key.frame);
  const shares = keyFrameWeights(frame, frames).map((share, index) => share * fadeOf(near[index]));
  const luts = near.map(({ lut }) => lut);
  return mixLuts(luts, normalised(shares));
}

function normalised(weights: readonly number[]): number[] {
  const total = weights.reduce((sum, weight) => sum + weight, 0);
  return weights.map((weight) => weight / total);
}
