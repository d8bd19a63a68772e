import { compareNatural } from '@limpid/fileio/base';

import type { LabelledSet } from './ballots.js';
import { VERSIONS } from './image-sets.js';
import { type Label, LABELS } from './label-file.js';
import { VOTERS } from './votes.js';

export type Tally = Record<Label, number>;

export interface PersonAgreement {
  readonly name: string;
  readonly sets: number;
  readonly votes: Tally;
  /** The mean share of the other two people who voted as this one did. */
  readonly agreement: number;
  /** The median time on a set, or null where no file states it. */
  readonly seconds: number | null;
}

/** How far people agreed. Every count but `sets` is of enhanced versions, four to a set. */
export interface Agreement {
  readonly sets: number;
  readonly unanimous: number;
  readonly majority: number;
  readonly split: number;
  /** Fleiss' kappa: 1 for full agreement and 0 for chance. Null if all votes are one label. */
  readonly kappa: number | null;
  /** The verdicts on each version. */
  readonly versions: Readonly<Record<string, Tally>>;
  /** How many sets have no positive version, one, two, three and four. */
  readonly setsByPositives: readonly number[];
  readonly people: readonly PersonAgreement[];
}

export function measureAgreement(sets: readonly LabelledSet[]): Agreement {
  const verdicts = sets.flatMap((set) => set.verdicts);
  const [split, majority, unanimous] = [1, 2, 3].map(
    (votes) => verdicts.filter(({ count }) => count === votes).length,
  );

  // Of a version's three pairs of votes, all agree, or one does, or none.
  const observed = (unanimous + majority / VOTERS) / verdicts.length;
  const votes = sets.flatMap(({ ballots }) => ballots.flatMap(({ labels }) => labels));
  const chance = total(Object.values(tally(votes)).map((count) => (count / votes.length) ** 2));

  const versions = VERSIONS.map(
    (version, index) => [version, tally(sets.map((set) => set.verdicts[index].label))] as const,
  );
  const positives = sets.map((set) => positivesOf(set).length);
  const names = new Set(sets.flatMap(({ ballots }) => ballots.map(({ person }) => person)));

  return {
    sets: sets.length,
    unanimous,
    majority,
    split,
    kappa: chance < 1 ? (observed - chance) / (1 - chance) : null,
    versions: Object.fromEntries(versions),
    setsByPositives: [0, 1, 2, 3, 4].map((count) => positives.filter((n) => n === count).length),
    people: [...names].sort(compareNatural).map((name) => measurePerson(name, sets)),
  };
}

/** The indices of a set's positive versions. */
export function positivesOf({ verdicts }: Pick<LabelledSet, 'verdicts'>): number[] {
  return verdicts.flatMap(({ label }, index) => (label === 'Positive' ? [index] : []));
}

function measurePerson(name: string, sets: readonly LabelledSet[]): PersonAgreement {
  const own = sets.flatMap(({ ballots }) => {
    const ballot = ballots.find(({ person }) => person === name);
    return ballot ? [{ ballot, others: ballots.filter((other) => other !== ballot) }] : [];
  });
  const matches = own.flatMap(({ ballot, others }) =>
    others.flatMap(({ labels }) => labels.map((label, at) => Number(label === ballot.labels[at]))),
  );

  return {
    name,
    sets: own.length,
    votes: tally(own.flatMap(({ ballot }) => ballot.labels)),
    agreement: total(matches) / matches.length,
    seconds: median(own.flatMap(({ ballot }) => ballot.seconds ?? [])),
  };
}

function tally(labels: readonly Label[]): Tally {
  const counts = LABELS.map((label) => [label, labels.filter((each) => each === label).length]);
  return Object.fromEntries(counts) as Tally;
}

function total(values: readonly number[]): number {
  return values.reduce((sum, value) => sum + value, 0);
}

function median(values: readonly number[]): number | null {
  const sorted = values.toSorted((a, b) => a - b);
  const { length } = sorted;
  return length === 0 ? null : (sorted[(length - 1) >> 1] + sorted[length >> 1]) / 2;
}
