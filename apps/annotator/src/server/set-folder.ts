import { createHash } from 'node:crypto';
import { basename, dirname, relative, resolve } from 'node:path';

import { LimpidError, listSome } from '@limpid/fileio/base';
import { readImage } from '@limpid/fileio/image';
import { findGroups, type Group, type ImageSet, surveyImageSets } from '@limpid/hggt/labels';
import { HttpError, resolveInside } from '@limpid/web/server';

const GROUP_KEY_LENGTH = 12;

export interface ListedSet extends ImageSet {
  readonly group: Group;
}

/** The sets of a folder. Opening it reads only names, and a picture is checked when it is due. */
export class SetFolder {
  readonly root: string;
  readonly groups: readonly Group[];
  readonly sets: readonly ListedSet[];
  /** A sentence for each set that is left out. */
  readonly problems: string[];

  private readonly checks = new Map<ListedSet, Promise<boolean>>();
  private readonly unusable = new Set<ListedSet>();
  private readonly onProblem: (problem: string) => void;

  private constructor(
    found: Pick<SetFolder, 'root' | 'groups' | 'sets' | 'problems'>,
    onProblem: (problem: string) => void,
  ) {
    this.root = found.root;
    this.groups = found.groups;
    this.sets = found.sets;
    this.problems = found.problems;
    this.onProblem = onProblem;
  }

  static async open(folder: string, onProblem: (problem: string) => void): Promise<SetFolder> {
    const root = resolve(folder);
    const groups = await findGroups(root);
    const surveys = await Promise.all(groups.map((group) => survey(root, group)));
    const sets = surveys.flatMap(({ sets }) => sets);
    const faults = surveys.flatMap(({ faults }) => faults);
    if (sets.length === 0) {
      throw new LimpidError(`${folder} has no complete set: ${listSome(faults)}`);
    }

    const problems = faults.map(leftOut);
    problems.forEach((problem) => onProblem(problem));
    return new SetFolder({ root, groups, sets, problems }, onProblem);
  }

  get name(): string {
    return basename(this.root);
  }

  find(id: string): ListedSet {
    const name = Buffer.from(id.slice(GROUP_KEY_LENGTH), 'base64url').toString();
    const set = this.sets.find((other) => other.name === name && idOf(other) === id);
    if (set === undefined) {
      throw new HttpError(404, `${this.name} has no such set. Reload the page.`);
    }
    return set;
  }

  isLeftOut(set: ListedSet): boolean {
    return this.unusable.has(set);
  }

  /**
   * Whether a set's pictures decode and have one size. A browser would show half of a cut-off file
   * without a word, and it would be labelled for that.
   */
  check(set: ListedSet): Promise<boolean> {
    const check = this.checks.get(set) ?? this.checkOnce(set);
    this.checks.set(set, check);
    return check;
  }

  private async checkOnce(set: ListedSet): Promise<boolean> {
    try {
      await checkPictures(this.root, set);
      return true;
    } catch (error) {
      if (!(error instanceof LimpidError)) {
        throw error;
      }
      const problem = leftOut(error.message);
      this.unusable.add(set);
      this.problems.push(problem);
      this.onProblem(problem);
      return false;
    }
  }
}

async function survey(
  root: string,
  group: Group,
): Promise<{ sets: ListedSet[]; faults: string[] }> {
  const { sets, faults } = await surveyImageSets(group.images);

  // A linked folder would fail every set, so it is told once and at the start.
  for (const path of sets.slice(0, 1).flatMap(picturesOf)) {
    await resolveInside(root, dirname(path));
  }
  const listed = sets.map(({ name, original, versions }) => ({ name, original, versions, group }));
  return { sets: listed, faults };
}

/** One at a time, which leaves Node's other file threads free to save a label. */
async function checkPictures(root: string, set: ImageSet): Promise<void> {
  let wanted: string | undefined;
  for (const path of picturesOf(set)) {
    const { width, height } = await readImage(await resolveInside(root, path));
    const size = `${width} × ${height}`;
    wanted ??= size;
    if (size !== wanted) {
      throw new LimpidError(`${relative(root, path)} is ${size}, and its original is ${wanted}`);
    }
  }
}

/** It differs between folders, so a page that outlives its server cannot label the wrong set. */
export function idOf({ group, name }: ListedSet): string {
  const groupKey = createHash('sha256').update(group.images).digest('hex');
  return groupKey.slice(0, GROUP_KEY_LENGTH) + Buffer.from(name).toString('base64url');
}

export function picturesOf({ original, versions }: ImageSet): string[] {
  return [original, ...versions];
}

function leftOut(fault: string): string {
  return `A set is left out: ${fault}`;
}
