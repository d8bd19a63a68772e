import { existsSync } from 'node:fs';
import { stat } from 'node:fs/promises';
import { basename, dirname, extname, join, relative, resolve, sep } from 'node:path';

import { fileError, LimpidError } from '@limpid/fileio/base';

const EXTENSIONS = ['.json', '.pts', '.txt'];

/**
 * Tells which file holds a photo's landmarks. `path` is the file of a lone photo, or a folder that
 * mirrors the input folders, as the outputs do.
 */
export async function pairLandmarks(
  path: string,
  inputs: readonly string[],
  photos: readonly string[],
): Promise<(photo: string) => string> {
  const facts = await stat(path).catch((cause: unknown) => {
    throw fileError('read', path, cause);
  });
  if (!facts.isDirectory()) {
    if (photos.length > 1) {
      throw new LimpidError(
        `--landmarks names one file, and there are ${photos.length} photos. ` +
          'Name a folder that has a file for each, such as a.pts for a.jpg.',
      );
    }
    return () => path;
  }

  const stemOf = (photo: string): string => join(path, stemWithin(inputs, photo));
  checkUnshared(photos, stemOf);
  return (photo) => findFile(stemOf(photo));
}

/** The photo's path below the input folder that holds it, or else its name, with no extension. */
function stemWithin(inputs: readonly string[], photo: string): string {
  const folder = inputs.find((input) => resolve(photo).startsWith(join(resolve(input), sep)));
  const name = folder === undefined ? basename(photo) : relative(folder, photo);
  return name.slice(0, name.length - extname(name).length);
}

function checkUnshared(photos: readonly string[], stemOf: (photo: string) => string): void {
  const owners = new Map<string, string>();
  for (const photo of photos) {
    const stem = stemOf(photo);
    const owner = owners.get(stem) ?? photo;
    if (resolve(dirname(owner)) !== resolve(dirname(photo))) {
      throw new LimpidError(
        `${owner} and ${photo} would take the same landmarks, ${stem}.*. ` +
          'Name the one folder that holds both as the input.',
      );
    }
    owners.set(stem, photo);
  }
}

function findFile(stem: string): string {
  const files = EXTENSIONS.map((extension) => stem + extension).filter((file) => existsSync(file));
  if (files.length === 0) {
    throw new LimpidError(`it has no landmarks. Put them in ${stem}${EXTENSIONS.join(' or ')}.`);
  }
  if (files.length > 1) {
    throw new LimpidError(`its landmarks could be ${files.join(' or ')}. Keep one.`);
  }
  return files[0];
}
