/** Keeps the weight of a key frame finite on that frame itself. */
const EPSILON = 1e-6;

/** The share of each key frame's LUT in a frame's: by inverse distance, over all that are given. */
export function keyFrameWeights(frame: number, keys: readonly number[]): number[] {
  const weights = keys.map((key) => 1 / Math.abs(frame - key + EPSILON));
  const total = weights.reduce((sum, weight) => sum + weight, 0);
  return weights.map((weight) => weight / total);
}
