import type { Dirent } from 'node:fs';
import { readdir } from 'node:fs/promises';

import { compareNatural, errorCode, fileError } from '@limpid/fileio/base';

/** The names in a folder that may be files, unsorted. A missing folder has none. */
export async function fileNames(folder: string): Promise<string[]> {
  const entries = await visibleEntries(folder);
  return entries.filter((entry) => !entry.isDirectory()).map(({ name }) => name);
}

/** The names in a folder that may be folders, in natural order. A missing folder has none. */
export async function folderNames(folder: string): Promise<string[]> {
  const entries = await visibleEntries(folder);
  return entries
    .filter((entry) => !entry.isFile())
    .map(({ name }) => name)
    .sort(compareNatural);
}

/** Hidden names are macOS's `._` companions, and files that are still being written. */
async function visibleEntries(folder: string): Promise<Dirent[]> {
  try {
    const entries = await readdir(folder, { withFileTypes: true });
    return entries.filter(({ name }) => !name.startsWith('.'));
  } catch (cause) {
    if (errorCode(cause) === 'ENOENT' || errorCode(cause) === 'ENOTDIR') {
      return [];
    }
    throw fileError('list', folder, cause);
  }
}
