import { LimpidError } from '@limpid/fileio/base';

import { FeatureMoments, type FeatureStatistics } from './feature-moments.js';
import { checkEnough, type Rows } from './rows.js';
import { eigenvalues, factorise, multiplyTransposed } from './symmetric-matrix.js';

/** `fid` is the sum of the other two: the parts due to the means and to the covariances. */
export type FrechetDistance = Record<'fid' | 'mean' | 'cov', number>;

/** The squared Fréchet distance between two Gaussians. On Inception's features it is FID (Heusel et al., 2017). */
export function frechetDistance(a: FeatureStatistics, b: FeatureStatistics): FrechetDistance {
  const size = a.mean.length;
  if (b.mean.length !== size || [a, b].some(({ covariance }) => covariance.length !== size ** 2)) {
    throw new LimpidError(
      `FID needs two means of one length and their covariances, and has means of ${size} and ${b.mean.length}`,
    );
  }

  const mean = a.mean.reduce((sum, value, i) => sum + (value - b.mean[i]) ** 2, 0);
  const traces = a.mean.reduce(
    (sum, _, i) => sum + a.covariance[i * size + i] + b.covariance[i * size + i],
    0,
  );
  const cov = traces - 2 * traceOfRoot(a, b);
  return { fid: mean + cov, mean, cov };
}

export async function statisticsOf(rows: Rows): Promise<FeatureStatistics> {
  checkEnough('FID', 'real and generated', rows.length, 2);
  const moments = new FeatureMoments(rows[0].length);
  await moments.add(rows);
  return moments.statistics();
}

/**
 * Where one covariance is FᵀF, the product has the eigenvalues of the symmetric F Σ Fᵀ. Factorising
 * the one of lower rank leaves out the zeros, whose rounding errors the root would magnify.
 */
function traceOfRoot(a: FeatureStatistics, b: FeatureStatistics): number {
  const size = a.mean.length;
  const rankOf = ({ count = Infinity }: FeatureStatistics): number => Math.min(count - 1, size);
  const [lower, other] = rankOf(a) <= rankOf(b) ? [a, b] : [b, a];

  const factors = factorise(lower.covariance, size, rankOf(lower));
  const product = multiplyTransposed(
    multiplyTransposed(factors, other.covariance, size),
    factors,
    size,
  );
  return eigenvalues(product, factors.length / size).reduce(
    (sum, value) => sum + Math.sqrt(Math.max(value, 0)),
    0,
  );
}
