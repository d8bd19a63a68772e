import { extname, join } from 'node:path';

import { expandInput } from '@limpid/core/inference';
import { LimpidError } from '@limpid/fileio/base';
import { isImageName } from '@limpid/fileio/image';

import type { SetFault } from '../labels/ballots.js';

export interface Photo {
  /** The name of its set. */
  readonly name: string;
  readonly path: string;
}

export interface PhotoList {
  readonly photos: Photo[];
  /** Files in the folders that are not images. */
  readonly ignored: string[];
  readonly failed: SetFault[];
}

/** HGGT's folders are flat, so `trip/a.jpg` within a folder is named `trip_a`. */
export async function listPhotos(inputs: readonly string[], output: string): Promise<PhotoList> {
  const list: PhotoList = { photos: [], ignored: [], failed: [] };
  const taken = new Map<string, string>();

  for (const input of inputs) {
    const { kind, root, names, errors } = await expandInput(input, output);
    list.failed.push(...errors.map(({ input: name, error }) => ({ name, error })));

    for (const file of names) {
      const path = join(root, file);
      const stem = file.slice(0, file.length - extname(file).length);
      // A name that starts with a dot would be hidden from the later steps.
      const name = stem.replace(/[\\/]|^\./g, '_').normalize();
      // Many file systems do not tell capitals apart.
      const rival = taken.get(name.toLowerCase());

      if (kind !== 'file' && !isImageName(file)) {
        list.ignored.push(path);
      } else if (rival === undefined) {
        taken.set(name.toLowerCase(), path);
        list.photos.push({ name, path });
      } else if (rival !== path) {
        list.failed.push({
          name,
          error: `${path} and ${rival} would both be named ${name}. Rename one.`,
        });
      }
    }
  }

  if (list.photos.length === 0) {
    throw new LimpidError(`there are no images in ${inputs.join(', ')}`);
  }
  return list;
}
