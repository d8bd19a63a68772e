import { randomUUID } from 'node:crypto';
import { mkdir, mkdtemp, readdir, rm } from 'node:fs/promises';
import { join } from 'node:path';

import { errorCode, fileError } from '@limpid/fileio/base';

const NAME = /^limpid-studio-(\d+)-\w{6}$/;

/** One studio's private folder, for uploads, results and work in progress. */
export class ScratchSpace {
  readonly root: string;

  /** It also clears away what a studio that was killed has left in `parent`. */
  static async create(parent: string): Promise<ScratchSpace> {
    const root = await mkdtemp(join(parent, `limpid-studio-${process.pid}-`)).catch(
      (cause: unknown) => {
        throw fileError('write', parent, cause);
      },
    );
    for (const name of await readdir(parent).catch(() => [])) {
      const pid = NAME.exec(name)?.[1];
      if (pid !== undefined && hasEnded(Number(pid))) {
        await discard(join(parent, name));
      }
    }
    return new ScratchSpace(root);
  }

  private constructor(root: string) {
    this.root = root;
  }

  async newFolder(): Promise<string> {
    const folder = join(this.root, randomUUID());
    // Recursive, because some systems sweep an idle temporary folder away.
    await mkdir(folder, { recursive: true, mode: 0o700 }).catch((cause: unknown) => {
      throw fileError('write', this.root, cause);
    });
    return folder;
  }

  close(): Promise<void> {
    return discard(this.root);
  }
}

/** Never fails. What cannot go now, such as an open file on Windows, goes with the whole space. */
export function discard(path: string): Promise<void> {
  return rm(path, { recursive: true, force: true, maxRetries: 2 }).catch(() => undefined);
}

function hasEnded(pid: number): boolean {
  try {
    process.kill(pid, 0);
    return false;
  } catch (error) {
    return errorCode(error) === 'ESRCH';
  }
}
