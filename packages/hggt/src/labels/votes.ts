import { LimpidError } from '@limpid/fileio/base';

import type { Label } from './label-file.js';

/** How many people label each set. */
export const VOTERS = 3;

/** What the votes on one version come to. */
export interface Verdict {
  readonly label: Label;
  /** How many of the votes are that label. */
  readonly count: number;
}

/** Two equal votes of three decide. Three different ones mean Similar. */
export function countVotes(votes: readonly Label[]): Verdict {
  if (votes.length !== VOTERS) {
    throw new LimpidError(`a verdict needs ${VOTERS} votes, not ${votes.length}`);
  }
  const tally = (label: Label): number => votes.filter((vote) => vote === label).length;
  const label = votes.find((vote) => tally(vote) > 1) ?? 'Similar';
  return { label, count: tally(label) };
}
