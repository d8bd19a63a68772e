import { stat } from 'node:fs/promises';
import { basename } from 'node:path';

import { fileError, LimpidError } from '@limpid/fileio/base';
import { listImageGroups } from '@limpid/fileio/storage';

/** Files that belong together, or the folders that hold such files. */
export interface Paths {
  readonly pred: string;
  readonly gt?: string | undefined;
  readonly trimap?: string | undefined;
}

export interface FileGroup extends Paths {
  readonly name: string;
}

/** The ground truth leads, because its names have no suffix. */
const ROLES = ['gt', 'pred', 'trimap'] as const;

export async function findFileGroups(given: Paths, suffix = ''): Promise<FileGroup[]> {
  const places = ROLES.flatMap((role) => {
    const root = given[role];
    return root === undefined
      ? []
      : [{ role, root, template: role === 'pred' ? `{}${suffix}` : '{}' }];
  });
  const areFolders = await Promise.all(places.map(({ root }) => isFolder(root)));
  const folder = places[areFolders.indexOf(true)];
  const file = places[areFolders.indexOf(false)];

  if (folder && file) {
    throw new LimpidError(
      `${folder.root} is a folder but ${file.root} is a file. Give only files or only folders.`,
    );
  }
  if (file) {
    if (suffix !== '') {
      throw new LimpidError('--suffix pairs the files of two folders. Two files need none.');
    }
    return [{ name: basename(given.pred), ...given }];
  }

  const groups = await listImageGroups(places, { recursive: true });
  return groups.map(({ key, paths }) => ({
    name: key,
    ...given,
    ...Object.fromEntries(places.map(({ role }, index) => [role, paths[index]])),
  }));
}

async function isFolder(path: string): Promise<boolean> {
  try {
    return (await stat(path)).isDirectory();
  } catch (error) {
    throw fileError('read', path, error);
  }
}
