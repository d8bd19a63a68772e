import { randomBytes } from 'node:crypto';
import { chmod, mkdir, open, realpath, rename, rm, stat, writeFile } from 'node:fs/promises';
import { dirname, join } from 'node:path';

import { errorCode, fileError } from './errors.js';

export type FileContent = string | Uint8Array | Iterable<Uint8Array> | AsyncIterable<Uint8Array>;

/**
 * Lets `produce` write a file beside `path`, then renames it into place, so that a kill or a full
 * disk leaves the old file or the new one. Missing folders are made. A replaced file keeps its
 * permissions, and a symbolic link keeps pointing at it.
 */
export async function replaceFile(
  path: string,
  produce: (temporaryPath: string) => Promise<unknown>,
): Promise<void> {
  const target = await realpath(path).catch(() => path);
  const temporary = join(dirname(target), `.limpid-${randomBytes(6).toString('hex')}.tmp`);

  try {
    await mkdir(dirname(target), { recursive: true });
    await produce(temporary);
    await flush(temporary);

    const replaced = await stat(target).catch(() => undefined);
    if (replaced?.isFile()) {
      await chmod(temporary, replaced.mode);
    }
    await rename(temporary, target);
  } catch (error) {
    await rm(temporary, { force: true }).catch(() => undefined);
    throw isSystemError(error) ? fileError('write', path, error) : error;
  }
}

/** Writes a whole file with the guarantees of {@link replaceFile}. */
export function writeFileAtomic(path: string, content: FileContent): Promise<void> {
  return replaceFile(path, (temporary) => writeFile(temporary, content));
}

async function flush(path: string): Promise<void> {
  const file = await open(path, 'r+');
  try {
    await file.datasync();
  } finally {
    await file.close();
  }
}

function isSystemError(error: unknown): boolean {
  return /^E[A-Z]+$/.test(errorCode(error) ?? '');
}
