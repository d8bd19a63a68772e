/** The two ends of perceptual path length (Karras et al., 2019): its steps, and its summary. */
import { checkEnough, meanOf } from './rows.js';

/** The unit vector that lies a share `t` of the way round the great circle from `a` to `b`. */
export function slerp(a: ArrayLike<number>, b: ArrayLike<number>, t: number): number[] {
  const [from, to] = [toUnitLength(a), toUnitLength(b)];
  const cosine = from.reduce((sum, value, i) => sum + value * to[i], 0);
  const across = toUnitLength(to.map((value, i) => value - cosine * from[i]));
  const angle = t * Math.acos(Math.min(Math.max(cosine, -1), 1));
  return from.map((value, i) => value * Math.cos(angle) + across[i] * Math.sin(angle));
}

/** The mean of the distances from the 1st percentile to the 99th, each rounded outwards to a sample. */
export function pathLengthScore(distances: ArrayLike<number>): number {
  checkEnough('the path length', 'generated', distances.length, 1);
  const sorted = Float64Array.from(distances).sort();
  const last = sorted.length - 1;
  const [low, high] = [sorted[Math.floor(last / 100)], sorted[Math.ceil((99 * last) / 100)]];
  return meanOf([...sorted].filter((distance) => distance >= low && distance <= high));
}

function toUnitLength(vector: ArrayLike<number>): number[] {
  const values = Array.from(vector);
  const length = Math.sqrt(values.reduce((sum, value) => sum + value * value, 0));
  return values.map((value) => (length === 0 ? 0 : value / length));
}
