import { join } from 'node:path';

import { writeFileAtomic } from '@limpid/fileio/base';
import { exists, listFiles, remove, schemeOf } from '@limpid/fileio/storage';

import { IMAGE_FOLDER } from '../visualization/local-backend.js';
import { jsonText } from './json-text.js';

const CONFIG_FILE = 'resolved-config.json';
/** What `writeFileAtomic` leaves when the process is killed before it renames. */
const UNFINISHED_FILE = /(^|\/)\.limpid-[0-9a-f]{12}\.tmp$/;

export function saveResolvedConfig(folder: string, config: unknown): Promise<void> {
  return writeFileAtomic(join(folder, CONFIG_FILE), `${jsonText(config, 2)}\n`);
}

/**
 * Removes the half-written files of a run that was killed. Other subfolders are left alone, because
 * they may be the work dirs of runs that are still going.
 */
export async function removeUnfinishedFiles(folder: string): Promise<void> {
  if (schemeOf(folder) === undefined) {
    await sweep(folder, false);
    await sweep(join(folder, IMAGE_FOLDER), true);
  }
}

async function sweep(folder: string, recursive: boolean): Promise<void> {
  const names = (await exists(folder)) ? await listFiles(folder, { recursive }) : [];
  for (const name of names.filter((each) => UNFINISHED_FILE.test(each))) {
    await remove(join(folder, name));
  }
}
