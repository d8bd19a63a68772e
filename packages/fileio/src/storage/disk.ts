import { readdir, readFile, realpath, rm, stat } from 'node:fs/promises';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';

import { errorCode, fileError, writeFileAtomic } from '../base/index.js';
import type { StorageBackend } from './backend.js';
import { schemeOf } from './uri.js';

export const disk: Required<StorageBackend> = {
  read: (uri) => attempt('read', uri, (path) => readFile(path)),
  exists: (uri) => attempt('look for', uri, isPresent),
  write: async (uri, pieces) => writeFileAtomic(pathOf(uri), pieces),
  list: (uri, recursive) => attempt('list', uri, (path) => walk(path, recursive, [])),
  remove: (uri) => attempt('remove', uri, (path) => rm(path, { force: true })),
};

function pathOf(uri: string): string {
  return schemeOf(uri) === 'file' ? fileURLToPath(uri) : uri;
}

async function attempt<T>(
  action: string,
  uri: string,
  work: (path: string) => Promise<T>,
): Promise<T> {
  try {
    return await work(pathOf(uri));
  } catch (cause) {
    throw fileError(action, uri, cause);
  }
}

async function isPresent(path: string): Promise<boolean> {
  try {
    await stat(path);
    return true;
  } catch (error) {
    if (errorCode(error) === 'ENOENT' || errorCode(error) === 'ENOTDIR') {
      return false;
    }
    throw error;
  }
}

/** Datasets are often put together from symbolic links, so links are followed, but not in a loop. */
async function walk(folder: string, recursive: boolean, ancestors: string[]): Promise<string[]> {
  const real = await realpath(folder);
  if (ancestors.includes(real)) {
    return [];
  }

  const groups: string[][] = [];
  for (const entry of await readdir(folder, { withFileTypes: true })) {
    const path = join(folder, entry.name);
    // A broken link stays in the list, so that reading it reports the missing file.
    const target = entry.isSymbolicLink() ? await stat(path).catch(() => entry) : entry;

    if (!target.isDirectory()) {
      groups.push([entry.name]);
    } else if (recursive) {
      const inside = await walk(path, recursive, [...ancestors, real]);
      groups.push(inside.map((name) => `${entry.name}/${name}`));
    }
  }
  return groups.flat();
}
