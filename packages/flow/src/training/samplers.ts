import { ConfigError, defineComponent } from '@limpid/core/registry';
import { epochOrder, type Sampler } from '@limpid/engine/data';
import { z } from 'zod';

/** Shares that fit no shorter round of turns are kept to one part in this many. */
const LONGEST_ROUND = 1000;
/** Lets 0.333 stand for a third. */
const SHARE_TOLERANCE = 1 / (2 * LONGEST_ROUND);

const order = {
  shuffle: z.boolean().default(true),
  seed: z.int().nonnegative().optional(),
};

interface Turn {
  readonly part: number;
  /** How many turns the part has had before this one, in the same round. */
  readonly earlier: number;
}

export const distributedSampler = defineComponent({
  kind: 'sampler',
  scope: 'mmflow',
  name: 'DistributedSampler',
  options: z.strictObject(order),
  create: (options) => ({ ...options, endless: false }),
});

/**
 * Draws from each part of a `ConcatDataset` in a fixed share, whatever their sizes. MMFlow gives
 * each part its own GPUs. Here the parts take turns, and each walks through epochs of its own.
 */
export const mixedBatchSampler = defineComponent({
  kind: 'sampler',
  scope: 'mmflow',
  name: 'MixedBatchDistributedSampler',
  options: z.strictObject({ ...order, sampleRatio: z.array(z.number().positive()).min(1) }),

  create: ({ sampleRatio, shuffle, seed: ownSeed }, place): Sampler => ({
    shuffle,
    seed: ownSeed,
    endless: true,

    order({ length, partLengths = [length] }, seed) {
      if (partLengths.length !== sampleRatio.length) {
        throw new ConfigError(
          place,
          `has ${sampleRatio.length} shares in sample_ratio for ${partLengths.length} datasets. Give it a ConcatDataset with one dataset for each share.`,
        );
      }

      const counts = turnCounts(sampleRatio);
      const round = spreadTurns(counts);
      const starts = partLengths.map((_, part) => sum(partLengths.slice(0, part)));
      const orders = partLengths.map((size, part) =>
        epochOrder(size, shuffle ? [seed, 'order of part', part] : undefined),
      );

      return (position) => {
        const { part, earlier } = round[position % round.length];
        const drawn = Math.floor(position / round.length) * counts[part] + earlier;
        return starts[part] + orders[part](drawn);
      };
    },
  }),
});

/** The smallest whole numbers that stand in the given ratio. */
function turnCounts(ratio: readonly number[]): number[] {
  const shares = ratio.map((each) => each / sum(ratio));

  for (let turns = shares.length; ; turns++) {
    const counts = shares.map((share) => Math.max(1, Math.round(share * turns)));
    const fits = shares.every(
      (share, part) => Math.abs(counts[part] / sum(counts) - share) <= SHARE_TOLERANCE,
    );
    if (fits || turns >= LONGEST_ROUND) {
      return counts;
    }
  }
}

/** Spaces each part's turns evenly, so that a batch shorter than the round is mixed too. */
function spreadTurns(counts: readonly number[]): Turn[] {
  const timeOf = ({ part, earlier }: Turn): number => (earlier + 0.5) / counts[part];
  return counts
    .flatMap((count, part) => Array.from({ length: count }, (_, earlier) => ({ part, earlier })))
    .sort((a, b) => timeOf(a) - timeOf(b));
}

function sum(values: readonly number[]): number {
  return values.reduce((total, value) => total + value, 0);
}
