import { appendFile, mkdir, open, stat, truncate } from 'node:fs/promises';
import { dirname } from 'node:path';

import { fileError } from '@limpid/fileio/base';

/** A log file that can be cut back to the length that it had at a checkpoint. */
export class AppendOnlyFile {
  readonly path: string;

  constructor(path: string) {
    this.path = path;
  }

  /**
   * Cuts the file to `length` bytes, and returns what it then holds. A shorter file is not the one
   * that was measured, and may end inside a record, so it starts again.
   */
  rewind(length: number): Promise<number> {
    return this.attempt(async () => {
      await mkdir(dirname(this.path), { recursive: true });
      await appendFile(this.path, '');

      const kept = (await stat(this.path)).size >= length ? length : 0;
      await truncate(this.path, kept);
      return kept;
    });
  }

  append(content: string | Uint8Array): Promise<void> {
    return this.attempt(() => appendFile(this.path, content));
  }

  /** The file's length, once all of it is on the disk. */
  settle(): Promise<number> {
    return this.attempt(async () => {
      const file = await open(this.path, 'a');
      try {
        await file.datasync();
        return (await file.stat()).size;
      } finally {
        await file.close();
      }
    });
  }

  private async attempt<T>(work: () => Promise<T>): Promise<T> {
    try {
      return await work();
    } catch (cause) {
      throw fileError('write', this.path, cause);
    }
  }
}
