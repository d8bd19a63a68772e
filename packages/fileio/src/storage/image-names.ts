import { posix } from 'node:path';

import { isImageName } from '../image/index.js';

/**
 * Reads lines such as `0001.png`, `sub\0001.png (480,480,3)` or `0001.png (480,480,3) 1`. Names may
 * hold spaces, so a name ends at its size and not at the first space.
 */
export function parseImageList(text: string): string[] {
  return text
    .split('\n')
    .map((line) => line.replace(/\s\(\s*\d+\s*,\s*\d+\s*(,\s*\d*\s*)?\)(\s+\d+)?\s*$/, '').trim())
    .filter((name) => name !== '')
    .map((name) => posix.normalize(name.replaceAll('\\', '/')).replace(/^\//, ''));
}

/** A name in a list or an LMDB may have no extension, and still hold a dot. */
export function splitName(name: string): { key: string; extension: string } {
  const extension = isImageName(name) ? posix.extname(name) : '';
  return { key: name.slice(0, name.length - extension.length), extension };
}
