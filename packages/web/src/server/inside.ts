import { realpath } from 'node:fs/promises';
import { isAbsolute, relative, resolve, sep } from 'node:path';

import { fileError } from '@limpid/fileio/base';

import { HttpError } from './http-error.js';

/**
 * The real path of something in a folder. It throws for a path that leaves the folder, by its
 * spelling or through a symbolic link, and for one that does not exist.
 *
 * @param path Absolute, or relative to `folder`.
 */
export async function resolveInside(folder: string, path: string): Promise<string> {
  const spelt = resolve(folder, path);
  // Told before the disk is asked, so that the answer never says what exists elsewhere.
  if (!contains(resolve(folder), spelt) || path.includes('\0')) {
    throw new HttpError(403, `${path} is outside the folder that is served`);
  }

  const name = relative(folder, spelt);
  const [root, real] = await Promise.all([realpath(folder), realpath(spelt)]).catch(
    (cause: unknown) => {
      throw new HttpError(404, fileError('read', name, cause).message, { cause });
    },
  );
  if (!contains(root, real)) {
    throw new HttpError(403, `${name} is a link that leads outside the folder that is served`);
  }
  return real;
}

function contains(folder: string, path: string): boolean {
  const way = relative(folder, path);
  return way.split(sep)[0] !== '..' && !isAbsolute(way);
}
