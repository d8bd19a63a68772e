import { LimpidError } from '@limpid/fileio/base';

import { type Crop, type Match, readCrops } from '../data/crop-tables.js';
import { type Neighbours, readNeighbours } from '../data/match-arrays.js';

/** Neighbours, with the crops that their rows and indices stand for. */
export interface Candidates {
  readonly neighbours: Neighbours;
  readonly sourceCrops: readonly Crop[];
  readonly targetCrops: readonly Crop[];
}

/** Reads the three files, and makes sure that they belong together. */
export async function readCandidates(
  knn: string,
  source: string,
  target: string,
): Promise<Candidates> {
  const neighbours = await readNeighbours(knn);
  const [sourceCrops, targetCrops] = [await readCrops(source), await readCrops(target)];
  const advice = 'Give the source crops first, and run find-knn again if they have changed.';

  const rows = neighbours.indices.length / neighbours.k;
  if (rows !== sourceCrops.length) {
    throw new LimpidError(
      `${knn} has neighbours for ${rows} crops, and ${source} lists ${sourceCrops.length}. ${advice}`,
    );
  }
  const stray = neighbours.indices.find((index) => index < -1 || index >= targetCrops.length);
  if (stray !== undefined) {
    throw new LimpidError(
      `${knn} refers to crop ${stray}, and ${target} lists ${targetCrops.length}. ${advice}`,
    );
  }
  return { neighbours, sourceCrops, targetCrops };
}

/** The pairs from `least` up to but not including `limit`, by source crop and then by rank. */
export function matchesBetween(
  { neighbours: { k, indices, distances }, sourceCrops, targetCrops }: Candidates,
  least: number,
  limit: number,
): Match[] {
  // NumPy compares in the distances' own precision.
  const [low, high] = [Math.fround(least), Math.fround(limit)];
  const matches: Match[] = [];
  for (const [at, distance] of distances.entries()) {
    if (distance >= low && distance < high && indices[at] >= 0) {
      matches.push({ source: sourceCrops[Math.floor(at / k)], target: targetCrops[indices[at]] });
    }
  }
  return matches;
}

/** The pairs nearer than `maxDistance`. Having none is an error that says what to try. */
export function filterMatches(candidates: Candidates, maxDistance: number): Match[] {
  const matches = matchesBetween(candidates, -Infinity, maxDistance);
  if (matches.length === 0) {
    throw new LimpidError(
      `no pair of crops is nearer than ${maxDistance}, so there is nothing to train on.\n` +
        `${describeDistances(candidates.neighbours)}\n` +
        'Check that both sets show like scenes at a like scale, and were collected with the same ' +
        '--features. More --crops give nearer pairs. Before raising --max-distance, look at the ' +
        'pairs with "limpid photorealism sample-matches".',
    );
  }
  return matches;
}

export function describeDistances({ indices, distances }: Neighbours): string {
  const sorted = distances.filter((distance, at) => indices[at] >= 0 && distance < Infinity).sort();
  const above = (share: number): string =>
    ((Math.floor(sorted[Math.floor(share * (sorted.length - 1))] * 100 + 1e-3) + 1) / 100).toFixed(
      2,
    );
  return sorted.length === 0
    ? 'No distance is a number.'
    : `A limit of ${above(0)} keeps the nearest pair, ${above(0.1)} a tenth of the pairs, and ${above(0.5)} half.`;
}
