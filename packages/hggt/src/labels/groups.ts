import { stat } from 'node:fs/promises';
import { join } from 'node:path';

import { fileError, LimpidError } from '@limpid/fileio/base';

import { folderNames } from './folder-entries.js';
import { findOriginalFolder } from './image-sets.js';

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

  const groups = await groupsAt(folder);
  if (groups.length === 0) {
    const subfolders = (await folderNames(folder)).filter((name) => /^\d+_subdir$/.test(name));
    for (const name of subfolders) {
      groups.push(...(await groupsAt(join(folder, name))));
    }
  }
  if (groups.length === 0) {
    throw new LimpidError(
      `${folder} holds no image sets. Give a folder that "limpid hggt" select-patches, regroup ` +
        'or collect wrote, or one with the folders original, 01, 02, 03 and 04.',
    );
  }
  return groups;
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
