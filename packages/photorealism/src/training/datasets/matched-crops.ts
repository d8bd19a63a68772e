import { defineComponent } from '@limpid/core/registry';
import type { Dataset } from '@limpid/engine/data';
import { LimpidError } from '@limpid/fileio/base';
import { z } from 'zod';

import { type Crop, MatchSampler, readCropWeights, readMatches, stemOf } from '../../data/index.js';
import { cacheSize, type Frame, FrameSets, pairOfCrops } from './frame-sets.js';

const options = z.strictObject({
  /** File lists. */
  rendered: z.string(),
  photos: z.string(),
  matches: z.string(),
  /** With them, each sample is a weighted draw, whatever its index. */
  weights: z.string().optional(),
  cacheMegabytes: cacheSize,
});

/** Pairs of crops that show like things, so that only their look tells a discriminator which is which. */
export const matchedCrops = defineComponent({
  kind: 'dataset',
  scope: 'epe',
  name: 'MatchedCrops',
  options,
  create: openMatchedCrops,
});

async function openMatchedCrops(given: z.output<typeof options>): Promise<Dataset> {
  const sets = new FrameSets(given.cacheMegabytes);
  const renderedOf = finder(await sets.open(given.rendered, 'rendered'));
  const photoOf = finder(await sets.open(given.photos, 'photos'));
  const matches = await readMatches(given.matches);

  const kept = [...matches.keys()].filter(
    (row) => renderedOf(matches[row].source) && photoOf(matches[row].target),
  );
  const lists = `${given.rendered} and ${given.photos}`;
  if (kept.length === 0) {
    throw new LimpidError(
      `${given.matches} has no pair whose frames are in ${lists}. Make it from these lists with "limpid photorealism prepare".`,
    );
  }
  if (kept.length < matches.length) {
    sets.notes.push(
      `${kept.length} of the ${matches.length} pairs in ${given.matches} are used. The frames of the others are not in ${lists}.`,
    );
  }

  let sampler: MatchSampler | undefined;
  if (given.weights !== undefined) {
    const weights = await readCropWeights(given.weights);
    if (weights.length !== matches.length) {
      throw new LimpidError(
        `${given.weights} has ${weights.length} weights, but ${given.matches} has ${matches.length} pairs. Run "limpid photorealism compute-weights" on that file.`,
      );
    }
    sampler = new MatchSampler(Float64Array.from(kept, (row) => weights[row]));
  }

  return {
    length: kept.length,
    notes: sets.notes,
    sample(index, random) {
      const { source, target } = matches[kept[sampler?.pick(random.uniform(0, 1)) ?? index]];
      return pairOfCrops([renderedOf(source)!, () => source], [photoOf(target)!, () => target]);
    },
  };
}

/** Matches know a frame by its name alone, so that a dataset can move to another folder. */
function finder(frames: readonly Frame[]): (crop: Crop) => Frame | undefined {
  const byStem = new Map(frames.map((frame) => [frame.stem, frame]));
  return ({ path }) => byStem.get(stemOf(path));
}
