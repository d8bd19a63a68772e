import { createHash } from 'node:crypto';
import { writeFile } from 'node:fs/promises';
import { resolve } from 'node:path';

import { LimpidError, replaceFile } from '../base/index.js';
import { type HttpOptions, publicAddress, transfer } from './http-transfer.js';
import { PartialDownload } from './partial-download.js';

export interface DownloadOptions extends HttpOptions {
  /** The file's SHA-256 in hex, or its first digits. */
  sha256?: string;
  /** Looks at the finished file before it takes its place, and throws to refuse it. */
  verify?: (temporaryPath: string) => Promise<unknown>;
}

/**
 * Downloads `url` to `path`, which appears only when the file is whole and has passed its checks.
 * A download that failed or was stopped carries on from there at the next call, in any process.
 *
 * @example await download(url, 'weights/x4.pth', { sha256: 'bf5c993c', signal });
 */
export async function download(
  url: string,
  path: string,
  options: DownloadOptions = {},
): Promise<void> {
  const partial = await PartialDownload.open(url, resolve(path));
  let isResumable = false;

  try {
    await transfer(url, partial, options).catch((error: unknown) => {
      isResumable = partial.size > 0 && partial.version !== undefined;
      throw error;
    });
    await checkHash(url, partial, options.sha256);
    await replaceFile(path, async (temporary) => {
      await writeFile(temporary, partial.chunks());
      await options.verify?.(temporary);
    });
  } finally {
    await partial.close();
    if (!isResumable) {
      await partial.discard();
    }
  }
}

async function checkHash(url: string, partial: PartialDownload, expected?: string): Promise<void> {
  if (expected === undefined) {
    return;
  }

  const hash = createHash('sha256');
  for await (const chunk of partial.chunks()) {
    hash.update(chunk);
  }
  const actual = hash.digest('hex');
  if (!actual.startsWith(expected.toLowerCase())) {
    throw new LimpidError(
      `${publicAddress(url)} is damaged or is another file, and was not kept: ` +
        `its SHA-256 is ${actual}, but should start with ${expected}.`,
    );
  }
}
