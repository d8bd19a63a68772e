/** Which of a set's five images a sample trains towards, and which away from. */
import type { Random } from '@limpid/ops/random';

import type { Label } from '../../labels/label-file.js';
import type { Verdict } from '../../labels/votes.js';

/** What a recipe takes from the labels. */
export type Guidance = 'original' | 'positive' | 'positive-negative';

/** One of a set's images: 0 is the original, and 1 to 4 are its versions. */
export interface DrawnImage {
  readonly index: number;
  /** How many people voted for its label. */
  readonly votes: number;
}

export interface GroundTruths {
  readonly target: DrawnImage;
  readonly negative: DrawnImage;
  /** A positive that is drawn afresh. Where it differs more from the original, `negative` is spared. */
  readonly rival: DrawnImage;
}

/** It stands in for a kind that the set lacks. It has no difference from itself, so no weight. */
const ORIGINAL: DrawnImage = { index: 0, votes: 0 };

/** Whether a recipe has anything to learn from a set. */
export function isUseful(verdicts: readonly Verdict[], guidance: Guidance): boolean {
  const has = (wanted: Label): boolean => verdicts.some(({ label }) => label === wanted);
  return (
    guidance === 'original' ||
    has('Positive') ||
    (guidance === 'positive-negative' && has('Negative'))
  );
}

export function drawGroundTruths(verdicts: readonly Verdict[], random: Random): GroundTruths {
  const draw = (wanted: Label): DrawnImage => {
    const choices = verdicts.flatMap(({ label, count }, version) =>
      label === wanted ? [{ index: version + 1, votes: count }] : [],
    );
    return choices.length > 0 ? random.choice(choices) : ORIGINAL;
  };

  const [target, negative] = [draw('Positive'), draw('Negative')];
  return { target, negative, rival: negative === ORIGINAL ? ORIGINAL : draw('Positive') };
}
