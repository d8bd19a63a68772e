import { resolve } from 'node:path';

import { compareNatural } from '../../base/index.js';
import { LmdbDatabase } from './database.js';

/** The keys of the LMDB in `folder`, in natural order, or nothing if there is none in it. */
export function lmdbKeys(folder: string): string[] | undefined {
  return LmdbDatabase.isAt(folder)
    ? LmdbDatabase.at(resolve(folder)).reader.keys().sort(compareNatural)
    : undefined;
}
