import { join } from 'node:path';

import { writeFileAtomic } from '@limpid/fileio/base';
import { exists, listFiles, remove, schemeOf } from '@limpid/fileio/storage';

import { jsonText } from './json-text.js';

const CONFIG_FILE = 'resolved-config.json';
/** What `writeFileAtomic` leaves when the process is killed before it renames. */
const UNFINISHED_FILE = /(^|\/)\.limpid-[0-9a-f]{12}\.tmp$/;

export function saveResolvedConfig(folder: string, config: unknown): Promise<void> {
  return writeFileAtomic(join(folder, CONFIG_FILE), `${jsonText(config, 2)}\n`);
}

/** Removes the half-written files of a run that was killed. */
export async function removeUnfinishedFiles(folder: string): Promise<void> {
  if (schemeOf(folder) !== undefined || !(await exists(folder))) {
    return;
  }
  const names = await listFiles(folder, { recursive: true });
  for (const name of names.filter((each) => UNFINISHED_FILE.test(each))) {
    await remove(join(folder, name));
  }
}
