/** Where the augmentations get their chances and strengths. */
import { LimpidError } from '@limpid/fileio/base';
import type { Random } from '@limpid/ops';

export interface Draws {
  /** Whether a step with this multiplier is applied to an image. */
  applies(multiplier: number): boolean;
  /** The same for the two tries of one step, which is then as likely as any other to happen at all. */
  appliesTwice(multiplier: number): [boolean, boolean];
  /** From 0 up to 1. */
  uniform(): number;
  normal(): number;
}

export function randomDraws(random: Random, probability: number): Draws {
  return {
    applies: (multiplier) => random.chance(multiplier * probability),
    appliesTwice(multiplier) {
      const each = 1 - Math.sqrt(Math.max(1 - multiplier * probability, 0));
      return [random.chance(each), random.chance(each)];
    },
    uniform: () => random.uniform(),
    normal: () => random.normal(),
  };
}

/** Applies every step that is on, once. As upstream, a "normal" value lacks its factor of √2. */
export function fixedDraws(percentile: number): Draws {
  if (!(percentile > 0 && percentile < 1)) {
    throw new LimpidError(`expected a percentile between 0 and 1, received ${percentile}`);
  }
  const normal = inverseErf(2 * percentile - 1);
  return {
    applies: (multiplier) => multiplier > 0,
    appliesTwice: (multiplier) => [multiplier > 0, false],
    uniform: () => percentile,
    normal: () => normal,
  };
}

/** From -`reach` up to `reach`. */
export function within(draws: Draws, reach: number): number {
  return (2 * draws.uniform() - 1) * reach;
}

/** A gain whose logarithm to the base 2 is normal. */
export function gain(draws: Draws, deviation: number): number {
  return 2 ** (draws.normal() * deviation);
}

/** Beyond it, the error function is 1 in double precision. */
const ERF_REACH = 6;

function inverseErf(value: number): number {
  let [low, high] = [-ERF_REACH, ERF_REACH];
  while (high - low > 1e-12) {
    const middle = (low + high) / 2;
    [low, high] = erf(middle) < value ? [middle, high] : [low, middle];
  }
  return (low + high) / 2;
}

/** By the series whose terms all have one sign, so that none cancel. */
function erf(x: number): number {
  let total = 0;
  for (let n = 1, term = x; total + term !== total; n += 2) {
    total += term;
    term *= (2 * x * x) / (n + 2);
  }
  return (2 / Math.sqrt(Math.PI)) * Math.exp(-x * x) * total;
}
