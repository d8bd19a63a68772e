// Joins label files to their sets. A set may be in several groups, where each person had a copy.
import { readFile } from 'node:fs/promises';
import { dirname } from 'node:path';

import { compareNatural, fileError, LimpidError } from '@limpid/fileio/base';

import type { Group } from './groups.js';
import { filesOf, type ImageSet, surveyImageSets, VERSIONS } from './image-sets.js';
import { type LabelFile, readLabelFile } from './label-file.js';
import { listLabelFiles } from './people.js';
import { countVotes, type Verdict, VOTERS } from './votes.js';

/** HGGT's own program writes to this folder whoever is labelling. */
export const ANONYMOUS = 'tagging';

const SETS_AT_ONCE = 32;

/** One person's label file for a set. */
export interface Ballot extends LabelFile {
  readonly person: string;
  readonly path: string;
}

export interface LabelledSet extends ImageSet {
  /** Three, in the natural order of their people. */
  readonly ballots: readonly Ballot[];
  /** For versions 01 to 04. */
  readonly verdicts: readonly Verdict[];
}

export interface SetFault {
  readonly name: string;
  /** A sentence that names the set or its file. */
  readonly error: string;
}

export interface LabelSurvey {
  /** Those with every version and three votes, in natural order. */
  readonly sets: LabelledSet[];
  /** The names of complete sets that nobody has labelled. */
  readonly unlabelled: string[];
  readonly faults: SetFault[];
}

interface Entry {
  readonly copies: ImageSet[];
  readonly files: Pick<Ballot, 'person' | 'path'>[];
  fault?: string;
}

/** Reads every label file of some groups. With `people`, only theirs count. */
export async function surveyLabels(
  groups: readonly Group[],
  { people }: { people?: readonly string[] | undefined } = {},
): Promise<LabelSurvey> {
  const entries = [...(await gather(groups, people))].sort(([a], [b]) => compareNatural(a, b));
  const survey: LabelSurvey = { sets: [], unlabelled: [], faults: [] };

  for (let start = 0; start < entries.length; start += SETS_AT_ONCE) {
    const some = entries.slice(start, start + SETS_AT_ONCE);
    const outcomes = await Promise.allSettled(some.map(([name, entry]) => decide(name, entry)));

    for (const [index, outcome] of outcomes.entries()) {
      const [name] = some[index];
      if (outcome.status === 'rejected') {
        if (!(outcome.reason instanceof LimpidError)) {
          throw outcome.reason;
        }
        survey.faults.push({ name, error: outcome.reason.message });
      } else if (outcome.value === undefined) {
        survey.unlabelled.push(name);
      } else {
        survey.sets.push(outcome.value);
      }
    }
  }
  return survey;
}

async function gather(
  groups: readonly Group[],
  people: readonly string[] | undefined,
): Promise<Map<string, Entry>> {
  const entries = new Map<string, Entry>();
  const entryOf = (name: string): Entry => {
    const entry = entries.get(name) ?? { copies: [], files: [] };
    entries.set(name, entry);
    return entry;
  };
  const everyone = new Set<string>();

  for (const { images, labels } of groups) {
    const { sets, faults, incomplete } = await surveyImageSets(images);
    sets.forEach((set) => entryOf(set.name).copies.push(set));
    incomplete.forEach((name, index) => (entryOf(name).fault = `${images}: ${faults[index]}`));

    for (const [folder, files] of await listLabelFiles(labels)) {
      const person = folder === ANONYMOUS ? dirname(labels) : folder.normalize();
      everyone.add(person);
      if (people?.includes(person) ?? true) {
        files.forEach((path, name) => entryOf(name).files.push({ person, path }));
      }
    }
  }

  const stranger = people?.find((person) => !everyone.has(person));
  if (stranger !== undefined) {
    const known = [...everyone].join(', ') || 'nobody';
    throw new LimpidError(`there are no labels by "${stranger}". There are labels by ${known}.`);
  }
  return entries;
}

async function decide(name: string, entry: Entry): Promise<LabelledSet | undefined> {
  const { copies, files, fault } = entry;
  if (copies.length === 0) {
    throw new LimpidError(fault ?? `${files[0].path} labels ${name}, which has no original`);
  }
  if (files.length === 0) {
    return undefined;
  }
  await checkCopies(copies);

  const ballots = await readBallots(files);
  if (ballots.length !== VOTERS) {
    const people = ballots.map(({ person }) => person).join(', ');
    const advice =
      ballots.length > VOTERS ? ' Choose three with "limpid hggt collect --people".' : '';
    const count = `${ballots.length} ${ballots.length === 1 ? 'vote' : 'votes'}`;
    throw new LimpidError(`${name} has ${count} (${people}) and needs ${VOTERS}.${advice}`);
  }
  const verdicts = VERSIONS.map((_, at) => countVotes(ballots.map(({ labels }) => labels[at])));
  return { ...copies[0], ballots, verdicts };
}

/** A folder that is copied with labels in it must not give one person two votes. */
async function readBallots(files: Entry['files']): Promise<Ballot[]> {
  const ballots = new Map<string, Ballot>();
  for (const file of files) {
    const ballot = { ...file, ...(await readLabelFile(file.path)) };
    const earlier = ballots.get(file.person) ?? ballot;
    if (earlier.labels.join() !== ballot.labels.join()) {
      throw new LimpidError(
        `${earlier.path} and ${ballot.path} are both by ${file.person}, and disagree. Remove one.`,
      );
    }
    ballots.set(file.person, earlier);
  }
  return [...ballots.values()].sort((a, b) => compareNatural(a.person, b.person));
}

/** Votes on different pictures of one name must not be counted together. */
async function checkCopies([first, ...others]: readonly ImageSet[]): Promise<void> {
  const read = (path: string): Promise<Buffer> =>
    readFile(path).catch((cause: unknown) => {
      throw fileError('read', path, cause);
    });

  for (const other of others) {
    for (const [index, path] of filesOf(other).entries()) {
      const twin = filesOf(first)[index];
      if (!(await read(path)).equals(await read(twin))) {
        throw new LimpidError(`${twin} and ${path} differ, so their labels cannot be joined`);
      }
    }
  }
}
