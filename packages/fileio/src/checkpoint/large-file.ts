import { constants } from 'node:buffer';
import { open, stat } from 'node:fs/promises';

import { fileError, LimpidError } from '../base/index.js';

const PART_BYTES = 16 * 2 ** 20;

/**
 * Reads a file on disk into a new buffer, or returns undefined if `path` is not one.
 *
 * Most of the time goes on the first touch of each page, so parts are read on several threads at
 * once. `readFile` would use one, and stops at 2 GiB.
 */
export async function readLargeFile(path: string): Promise<Buffer | undefined> {
  const facts = await stat(path).catch(() => undefined);
  if (!facts?.isFile()) {
    return undefined;
  }
  if (facts.size > constants.MAX_LENGTH) {
    throw new LimpidError(
      `${path}: it has ${facts.size} bytes, and this Node.js holds up to ${constants.MAX_LENGTH} ` +
        'in a buffer. Use Node.js 22 or later.',
    );
  }

  try {
    return await readParts(path, facts.size);
  } catch (cause) {
    throw fileError('read', path, cause);
  }
}

async function readParts(path: string, size: number): Promise<Buffer> {
  const bytes = Buffer.allocUnsafeSlow(size);
  const file = await open(path);

  const readPart = async (_: unknown, index: number): Promise<void> => {
    const end = Math.min((index + 1) * PART_BYTES, size);
    for (let at = index * PART_BYTES; at < end;) {
      const { bytesRead } = await file.read(bytes.subarray(at, end), 0, end - at, at);
      if (bytesRead === 0) {
        throw new Error('it shrank while it was read');
      }
      at += bytesRead;
    }
  };

  try {
    await Promise.all(Array.from({ length: Math.ceil(size / PART_BYTES) }, readPart));
    return bytes;
  } finally {
    await file.close();
  }
}
