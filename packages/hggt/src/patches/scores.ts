import { type RgbBytes, sumDetail, type Window } from '@limpid/ops/bytes';

/** How much detail a patch has. */
export interface PatchScore {
  /** The standard deviation of its grey levels. */
  readonly std: number;
  /** The variance of their Laplacian, with negative responses counted as 0. */
  readonly laplacianVariance: number;
}

export interface DetailThresholds {
  readonly minStd: number;
  readonly minLaplacian: number;
}

/** Scores a patch of an 8-bit RGB image, as if it were an image of its own. */
export function scorePatch(image: RgbBytes, patch: Window): PatchScore {
  const { grey, greySquares, edge, edgeSquares } = sumDetail(image, patch);
  const pixels = patch.width * patch.height;
  const variance = (sum: number, squares: number): number =>
    Math.max(0, squares - (sum * sum) / pixels) / pixels;

  return {
    std: Math.sqrt(variance(grey, greySquares)),
    laplacianVariance: variance(edge, edgeSquares),
  };
}

export function hasDetail(score: PatchScore, thresholds: DetailThresholds): boolean {
  return score.std >= thresholds.minStd && score.laplacianVariance >= thresholds.minLaplacian;
}
