import { extname, join, sep } from 'node:path';

import { compareNatural, LimpidError, listSome } from '@limpid/fileio/base';
import { isImageName } from '@limpid/fileio/image';

import { fileNames, folderNames } from './folder-entries.js';

export const ORIGINAL = 'original';

/** The folders of the enhanced versions, which also end their files' names. */
export const VERSIONS = ['01', '02', '03', '04'] as const;

/** An original and its four enhanced versions. */
export interface ImageSet {
  /** The original's file name without its extension. */
  readonly name: string;
  /** The path of `original/NAME.png`. */
  readonly original: string;
  /** The paths of `01/NAME_01.png` to `04/NAME_04.png`. */
  readonly versions: readonly string[];
}

export interface ImageSetSurvey {
  /** In natural order. */
  readonly sets: ImageSet[];
  /** A sentence for each original that lacks a version, or has two of one. */
  readonly faults: string[];
  /** The names of those originals, in the same order. */
  readonly incomplete: string[];
}

/** The complete sets of a folder that holds `original` and `01` to `04`, and what the rest lack. */
export async function surveyImageSets(folder: string): Promise<ImageSetSurvey> {
  const originalFolder = await findOriginalFolder(folder);
  if (originalFolder === undefined) {
    throw new LimpidError(
      `${folder} has no folder named ${ORIGINAL}. It must hold ${ORIGINAL}, 01, 02, 03 and 04.`,
    );
  }
  const folders = [originalFolder, ...VERSIONS.map((version) => join(folder, version))];
  const contents = await Promise.all(folders.map(imagesByStem));
  if (contents[0].size === 0) {
    throw new LimpidError(`${originalFolder} has no images`);
  }

  const survey: ImageSetSurvey = { sets: [], faults: [], incomplete: [] };
  for (const name of [...contents[0].keys()].sort(compareNatural)) {
    const stems = [name, ...VERSIONS.map((version) => `${name}_${version}`)];
    const found = stems.map((stem, index) => contents[index].get(stem) ?? []);

    if (found.every((files) => files.length === 1)) {
      const [original, ...versions] = found.map(([file], index) => folders[index] + sep + file);
      survey.sets.push({ name, original, versions });
    } else {
      survey.faults.push(describeFault(name, found));
      survey.incomplete.push(name);
    }
  }
  return survey;
}

/** Every set of a folder, in natural order. An incomplete one is an error that names it. */
export async function listImageSets(folder: string): Promise<ImageSet[]> {
  const { sets, faults } = await surveyImageSets(folder);
  if (faults.length > 0) {
    throw new LimpidError(`${folder}: ${listSome(faults)}`);
  }
  return sets;
}

/** Where a set of PNG files goes in a folder. */
export function imageSetAt(folder: string, name: string): ImageSet {
  return {
    name,
    original: join(folder, ORIGINAL, `${name}.png`),
    versions: VERSIONS.map((version) => join(folder, version, `${name}_${version}.png`)),
  };
}

/** The original and then its versions. */
export function filesOf({ original, versions }: ImageSet): string[] {
  return [original, ...versions];
}

/** The published option files spell it with a capital, and the scripts without. */
export async function findOriginalFolder(folder: string): Promise<string | undefined> {
  const names = await folderNames(folder);
  const name = [ORIGINAL, 'Original'].find((spelling) => names.includes(spelling));
  return name === undefined ? undefined : join(folder, name);
}

/** macOS and Windows spell an accent with different code points, so stems are normalised. */
async function imagesByStem(folder: string): Promise<Map<string, string[]>> {
  const images = new Map<string, string[]>();
  for (const file of await fileNames(folder)) {
    if (isImageName(file)) {
      const stem = file.slice(0, -extname(file).length).normalize();
      images.set(stem, [...(images.get(stem) ?? []), file]);
    }
  }
  return images;
}

function describeFault(name: string, found: readonly (readonly string[])[]): string {
  const twins = found.find((files) => files.length > 1);
  if (twins !== undefined) {
    return `${name} has both ${[...twins].sort().join(' and ')}`;
  }
  const missing = VERSIONS.filter((_, index) => found[index + 1].length === 0);
  return `${name} lacks ${missing.map((version) => `${version}/${name}_${version}.png`).join(' and ')}`;
}
