import { LimpidError } from '@limpid/fileio/base';
import { checkFlowField, type FlowField } from '@limpid/fileio/flow';

export interface FlowScores {
  /** The end-point error: the mean distance, in pixels, from the true vectors. */
  readonly epe: number;
  /** The percentage of vectors that are off by more than 3 pixels and more than 5% of the truth. */
  readonly fl: number;
  /** How many pixels were scored. */
  readonly pixels: number;
}

/** Sums over the known pixels of one field, which can be added to those of others. */
export interface ErrorTally {
  readonly distance: number;
  readonly outliers: number;
  readonly pixels: number;
}

const OUTLIER_PIXELS = 3;
const OUTLIER_SHARE = 0.05;

/** Scores an estimate over the pixels where the truth is known. */
export function scoreFlow(estimate: FlowField, truth: FlowField): FlowScores {
  return poolErrors([tallyErrors(estimate, truth)]);
}

export function tallyErrors(estimate: FlowField, truth: FlowField): ErrorTally {
  checkFlowField(estimate);
  checkFlowField(truth);
  if (estimate.width !== truth.width || estimate.height !== truth.height) {
    throw new LimpidError(
      `the flow is ${estimate.width}×${estimate.height}, but its ground truth is ${truth.width}×${truth.height}`,
    );
  }

  let [distance, outliers, pixels] = [0, 0, 0];
  for (let at = 0; at < truth.data.length; at += 2) {
    if (truth.valid?.[at / 2] === 0) {
      continue;
    }
    const u = truth.data[at];
    const v = truth.data[at + 1];
    const error = Math.sqrt((estimate.data[at] - u) ** 2 + (estimate.data[at + 1] - v) ** 2);
    // Asked this way round, an error that is not a number counts as an outlier.
    const isInlier = error <= OUTLIER_PIXELS || error <= OUTLIER_SHARE * Math.sqrt(u * u + v * v);

    distance += error;
    outliers += isInlier ? 0 : 1;
    pixels++;
  }
  return { distance, outliers, pixels };
}

/** Every pixel counts the same, whichever field it is in. */
export function poolErrors(tallies: readonly ErrorTally[]): FlowScores {
  const total = (key: keyof ErrorTally): number =>
    tallies.reduce((sum, tally) => sum + tally[key], 0);

  const pixels = total('pixels');
  if (pixels === 0) {
    throw new LimpidError('there is nothing to score: the ground truth has no valid pixel');
  }
  return { epe: total('distance') / pixels, fl: (100 * total('outliers')) / pixels, pixels };
}
