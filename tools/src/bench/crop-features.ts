// Stands in for VGG's features of 400,000 crops, which would take hours to compute.
import { add, matMul, Random, relu, tensor, tidy } from '@limpid/ops';

export const FEATURE_WIDTH = 512;
const FACTORS = 64;
const SUBJECTS = 100;
const BLOCK = 5000;
/** Leaves about a third of the values above zero. */
const BIAS = -0.4;
const SET_SHIFT = 0.25;

/**
 * Rectified mixtures of 64 factors of falling strength, around 100 subjects. Each set has an offset
 * of its own, so that queries are not drawn from the indexed set, as renders are not from photos.
 */
export function cropFeatures(set: string, count: number): Float32Array {
  const normals = (random: Random, length: number): Float32Array =>
    Float32Array.from({ length }, () => random.normal());
  const [shared, own] = [new Random('crop features'), new Random('crop features', set)];

  const strengths = Array.from({ length: FACTORS }, (_, factor) => 1 / Math.sqrt(factor + 4));
  const total = Math.hypot(...strengths) * Math.SQRT2;
  const mixing = normals(shared, FACTORS * FEATURE_WIDTH).map(
    (value, at) => (value * strengths[Math.floor(at / FEATURE_WIDTH)]) / total,
  );
  const subjects = normals(shared, SUBJECTS * FACTORS);
  const offsets = normals(own, FEATURE_WIDTH).map((value) => BIAS + SET_SHIFT * value);

  const features = new Float32Array(count * FEATURE_WIDTH);
  for (let first = 0; first < count; first += BLOCK) {
    const rows = Math.min(BLOCK, count - first);
    const factors = normals(own, rows * FACTORS);
    for (let row = 0; row < rows; row++) {
      const subject = own.integer(0, SUBJECTS - 1);
      for (let factor = 0; factor < FACTORS; factor++) {
        factors[row * FACTORS + factor] += subjects[subject * FACTORS + factor];
      }
    }
    tidy(() => {
      const mixed = matMul(
        tensor(factors, [rows, FACTORS]),
        tensor(mixing, [FACTORS, FEATURE_WIDTH]),
      );
      const block = relu(add(mixed, tensor(offsets, [FEATURE_WIDTH])));
      features.set(block.dataSync(), first * FEATURE_WIDTH);
    });
  }
  return features;
}
