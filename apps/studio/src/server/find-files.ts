import { readdir, stat } from 'node:fs/promises';
import { join, posix } from 'node:path';

import { compareNatural } from '@limpid/fileio/base';

const DEEPEST = 4;
/** A work dir's `images` has a folder for each step. */
const PASSED_OVER = /^(\..*|node_modules|images)$/;

export interface FoundFile {
  /** From the folder that was searched, with forward slashes. */
  readonly name: string;
  readonly bytes: number;
  readonly modified: Date;
}

/**
 * The files whose own names match, in a folder and a few levels below. It follows no link. Training
 * adds and removes files meanwhile, so what cannot be read is left out.
 */
export async function findFiles(root: string, pattern: RegExp): Promise<FoundFile[]> {
  const found: FoundFile[] = [];
  const search = async (folder: string, depth: number): Promise<void> => {
    for (const entry of await readdir(join(root, folder), { withFileTypes: true }).catch(
      () => [],
    )) {
      const name = posix.join(folder, entry.name);
      if (entry.isDirectory() && depth < DEEPEST && !PASSED_OVER.test(entry.name)) {
        await search(name, depth + 1);
      } else if (entry.isFile() && pattern.test(entry.name)) {
        const stats = await stat(join(root, name)).catch(() => undefined);
        found.push(...(stats ? [{ name, bytes: stats.size, modified: stats.mtime }] : []));
      }
    }
  };

  await search('.', 0);
  return found.sort((a, b) => compareNatural(a.name, b.name));
}
