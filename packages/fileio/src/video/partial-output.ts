/**
 * Unfinished work lies beside its target as `NAME.JOB.PID.partial`. A run takes over the work of
 * its job by renaming it, once the process that had it is gone, so two runs never share one.
 */
import { mkdir, readdir, readFile, rename, rm } from 'node:fs/promises';
import { basename, dirname, join } from 'node:path';

import { errorCode, fileError, LimpidError } from '../base/index.js';

const ENDING = /^\.([0-9a-f]{12})\.(\d+)\.partial$/;
const NO_OWNER = 0;
/** Leaves room for the ending within the 255 bytes that a name may have. */
const MOST_NAME_BYTES = 200;

/** In a container, each run can have the same process id as the last. */
const heldHere = new Set<string>();

export class PartialOutput {
  /** Nothing is there unless an earlier run left it. */
  readonly path: string;
  private readonly stem: string;
  private readonly job: string;

  private constructor(stem: string, job: string) {
    this.stem = stem;
    this.job = job;
    this.path = `${stem}.${job}.${process.pid}.partial`;
  }

  /** @param beside An absolute path. */
  static async claim(beside: string, job: string): Promise<PartialOutput> {
    const name = Array.from(basename(beside));
    while (Buffer.byteLength(name.join('')) > MOST_NAME_BYTES) {
      name.pop();
    }
    const partial = new PartialOutput(join(dirname(beside), name.join('')), job);
    if (heldHere.has(partial.path)) {
      throw new LimpidError(`${beside} is being written already. Close that writer first.`);
    }

    heldHere.add(partial.path);
    try {
      await mkdir(dirname(beside), { recursive: true });
      const abandoned = await partial.findAbandoned();
      const earlier = abandoned.find((other) => other.job === job);
      if (earlier && !abandoned.some(({ path }) => path === partial.path)) {
        await rename(earlier.path, partial.path);
      }
      return partial;
    } catch (cause) {
      heldHere.delete(partial.path);
      throw fileError('write', beside, cause);
    }
  }

  /** Leaves the work for a later run, or deletes it. */
  async release(isKept: boolean): Promise<void> {
    const { path, stem, job } = this;
    const leaving = isKept
      ? rename(path, `${stem}.${job}.${NO_OWNER}.partial`)
      : rm(path, { recursive: true, force: true });
    // This runs while another failure may be on its way to the user, and must not hide it.
    await leaving.catch(() => undefined);
    heldHere.delete(path);
  }

  /** Once the target is whole, no unfinished work on it is of use. */
  async clear(): Promise<void> {
    await this.release(false);
    for (const { path } of await this.findAbandoned()) {
      await rm(path, { recursive: true, force: true }).catch(() => undefined);
    }
  }

  private async findAbandoned(): Promise<{ path: string; job: string }[]> {
    const [folder, stem] = [dirname(this.stem), basename(this.stem)];
    const found = [];
    for (const name of await readdir(folder)) {
      const match = name.startsWith(stem) ? ENDING.exec(name.slice(stem.length)) : null;
      const path = join(folder, name);
      if (match && (path === this.path || !(await isHeld(path, Number(match[2]))))) {
        found.push({ path, job: match[1] });
      }
    }
    return found;
  }
}

async function isHeld(path: string, owner: number): Promise<boolean> {
  if (owner === NO_OWNER || owner === process.pid) {
    return heldHere.has(path);
  }
  try {
    process.kill(owner, 0);
  } catch (error) {
    return errorCode(error) === 'EPERM';
  }
  // A killed process still answers until its parent has collected it.
  const status = await readFile(`/proc/${owner}/status`, 'latin1').catch(() => '');
  return !/^State:\s+Z/m.test(status);
}
