import { LimpidError } from '@limpid/fileio/base';

import { countOf, type CropFeatures, type Neighbours } from '../data/match-arrays.js';
import type { WorkOptions } from '../data/progress.js';
import { approximateNeighbours } from './approximate-neighbours.js';
import { exactNeighbours } from './exact-neighbours.js';

export interface SearchOptions {
  readonly k: number;
  /** By default, exact up to 50,000 crops among 50,000. */
  readonly method?: 'auto' | 'exact' | 'approximate' | undefined;
}

export interface FoundNeighbours extends Neighbours {
  /** What was used. An approximate search that misses too much gives way to an exact one. */
  readonly method: 'exact' | 'approximate';
  /** The share of the true neighbours found, measured on a sample of the source crops. */
  readonly recall: number;
}

const MOST_EXACT_PAIRS = 50_000 ** 2;
/** Their indices must fit in the 4 GiB of an npz file, beside their distances. */
const MOST_NEIGHBOURS = 300_000_000;

/**
 * The nearest target crops of each source crop. Choose a backend first. To save a copy of a
 * gigabyte, both sets are scaled to unit length in place.
 */
export async function findNeighbours(
  source: CropFeatures,
  target: CropFeatures,
  { k, method = 'auto', ...work }: SearchOptions & WorkOptions,
): Promise<FoundNeighbours> {
  const [sources, targets] = [countOf(source), countOf(target)];
  if (source.width !== target.width) {
    throw new LimpidError(
      `the source crops have ${source.width} features and the target crops ${target.width}. Collect both with one network.`,
    );
  }
  const most = Math.min(targets, Math.floor(MOST_NEIGHBOURS / sources));
  if (!Number.isInteger(k) || k < 1 || k > most) {
    throw new LimpidError(
      `cannot find ${k} neighbours for ${sources} crops among ${targets}. Give a k from 1 to ${most}.`,
    );
  }
  [source, target].forEach(scaleToUnitLength);

  if (method === 'approximate' || (method === 'auto' && sources * targets > MOST_EXACT_PAIRS)) {
    const found = await approximateNeighbours(source, target, k, work);
    if (found) {
      return { ...found.neighbours, method: 'approximate', recall: found.recall };
    }
  }
  return { ...(await exactNeighbours(source, target, k, work)), method: 'exact', recall: 1 };
}

/** A row of zeros stays one, at a distance of 2 from every row. */
function scaleToUnitLength({ values, width }: CropFeatures): void {
  for (let start = 0; start < values.length; start += width) {
    let squares = 0;
    for (let i = start; i < start + width; i++) {
      squares += values[i] * values[i];
    }
    const factor = squares > 0 ? 1 / Math.sqrt(squares) : 0;
    for (let i = start; i < start + width; i++) {
      values[i] *= factor;
    }
  }
}
