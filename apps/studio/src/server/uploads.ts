import { writeFile } from 'node:fs/promises';
import { join } from 'node:path';

import { errorCode, fileError } from '@limpid/fileio/base';
import { HttpError } from '@limpid/web/server';

import type { StoredFile, UploadKind } from './api.js';
import type { FileStore } from './file-store.js';
import type { Inspector } from './inspector.js';
import { discard, type ScratchSpace } from './scratch-space.js';

/** Those under way are outside the store's budget. A browser opens six connections at most. */
const MOST_AT_ONCE = 8;
const LONGEST_NAME = 200;

/** Takes a request's body to disk as it comes, has it checked, and stores it. */
export class Uploads {
  private readonly scratch: ScratchSpace;
  private readonly inspector: Inspector;
  private readonly store: FileStore;
  private underWay = 0;

  constructor(scratch: ScratchSpace, inspector: Inspector, store: FileStore) {
    this.scratch = scratch;
    this.inspector = inspector;
    this.store = store;
  }

  async receive(request: Request, kind: UploadKind, givenName = ''): Promise<StoredFile> {
    if (request.headers.get('content-type')?.toLowerCase().startsWith('multipart/')) {
      throw new HttpError(415, 'send the file itself as the body, not a form (curl --data-binary)');
    }
    if (this.underWay >= MOST_AT_ONCE) {
      throw new HttpError(429, `${MOST_AT_ONCE} uploads are under way. Try again when one ends.`);
    }

    const name = tidyName(givenName) || kind;
    let folder: string | undefined;
    this.underWay++;
    try {
      folder = await this.scratch.newFolder();
      const path = join(folder, 'upload');
      await writeFile(path, request.body ?? '').catch((cause: unknown) => {
        throw errorCode(cause) === 'ECONNRESET'
          ? new HttpError(400, `the upload of ${name} was cut short`, { cause })
          : fileError('write', name, cause);
      });
      return await this.store.add(await this.inspector.inspect(kind, path, name), name);
    } finally {
      if (folder !== undefined) {
        await discard(folder);
      }
      this.underWay--;
    }
  }
}

/** A name is only ever shown, or offered for a download. It is never part of a path here. */
function tidyName(name: string): string {
  const base = name.replace(/^.*[/\\]/s, '').replace(/\p{Cc}/gu, '');
  return [...base.trim()].slice(-LONGEST_NAME).join('');
}
