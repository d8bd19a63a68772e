import { stat } from 'node:fs/promises';
import { join } from 'node:path';

import { fileError, LimpidError } from '@limpid/fileio/base';

import { folderNames } from './folder-entries.js';
import { findOriginalFolder } from './image-sets.js';

export const GROUP_FOLDER = /^\d+_subdir$/;

/** Sets that are labelled together. */
export interface Group {
  /** The folder that holds `original` and `01` to `04`. */
  readonly images: string;
  /** The folder that holds a folder of label files for each person. It may not exist yet. */
  readonly labels: string;
}

/**
 * The groups in a folder of any of these layouts.
 *
 * | layout                | images                    | labels                    |
 * | --------------------- | ------------------------- | ------------------------- |
 * | selected patches      | the folder itself         | `labels`                  |
 * | a test set            | `images`                  | `labels`                  |
 * | a training set        | `images/0-20193`          | `labels/0-20193`          |
 * | one group of regroup  | `images0-1000`            | `labels0-1000`            |
 * | all groups of regroup | `01_subdir/images0-1000`… | `01_subdir/labels0-1000`… |
 */
export async function findGroups(folder: string): Promise<Group[]> {
  await stat(folder).catch((cause: unknown) => {
    throw fileError('read', folder, cause);
  });

  const groups = await groupsWithin(folder);
  if (groups.length === 0) {
    throw new LimpidError(
      `${folder} holds no image sets. Give a folder that "limpid hggt" select-patches, regroup ` +
        'or collect wrote, or one with the folders original, 01, 02, 03 and 04.',
    );
  }
  return groups;
}

/** Like {@link findGroups}, but a folder that has none, or is missing, is no error. */
export async function groupsWithin(folder: string): Promise<Group[]> {
  const groups = await groupsAt(folder);
  if (groups.length === 0) {
    for (const name of (await folderNames(folder)).filter((each) => GROUP_FOLDER.test(each))) {
      groups.push(...(await groupsAt(join(folder, name))));
    }
  }
  return groups;
}

/** The groups of a folder, or its one group with labels that are kept elsewhere. */
export async function findLabelledGroups(folder: string, labels?: string): Promise<Group[]> {
  const groups = await findGroups(folder);
  if (labels === undefined) {
    return groups;
  }
  if (groups.length > 1) {
    throw new LimpidError(
      `${folder} holds ${groups.length} groups with labels of their own, so ${labels} cannot be theirs.`,
    );
  }
  await stat(labels).catch((cause: unknown) => {
    throw fileError('read', labels, cause);
  });
  return [{ images: groups[0].images, labels }];
}

async function groupsAt(folder: string): Promise<Group[]> {
  if ((await findOriginalFolder(folder)) !== undefined) {
    return [{ images: folder, labels: join(folder, 'labels') }];
  }

  const endings = [
    ...(await folderNames(folder)).flatMap((name) => /^images(\d+-\d+)?$/.exec(name)?.[0] ?? []),
    ...(await folderNames(join(folder, 'images'))).map((name) => join('images', name)),
  ].map((name) => name.slice('images'.length));

  const groups: Group[] = [];
  for (const ending of endings) {
    const images = join(folder, `images${ending}`);
    if ((await findOriginalFolder(images)) !== undefined) {
      groups.push({ images, labels: join(folder, `labels${ending}`) });
    }
  }
  return groups;
}
