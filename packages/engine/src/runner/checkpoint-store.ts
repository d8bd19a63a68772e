import { basename, join, resolve } from 'node:path';

import { encodeSafetensors } from '@limpid/fileio/checkpoint';
import {
  type BackendArgs,
  exists,
  joinUri,
  listFiles,
  remove,
  schemeOf,
  writeBytes,
} from '@limpid/fileio/storage';

import type { Weights } from './checkpoint-file.js';
import { safeRelativePath } from './safe-path.js';

export const LATEST = 'latest.safetensors';
const CHECKPOINT = /^iter_\d+\.safetensors$/;
const BEST = /^best_.+\.safetensors$/;

export interface StoreOptions {
  /** A path or URI under which the run gets a folder. By default its files go in the work dir. */
  readonly outDir?: string | undefined;
  readonly backendArgs?: BackendArgs | undefined;
  /** Less than 1 keeps them all. */
  readonly maxKeepCkpts?: number;
}

/**
 * The weights files of one run. Each is written whole, and the folder's listing is the only record
 * of them, so there is no moment at which a kill leaves them at odds.
 */
export class CheckpointStore {
  readonly folder: string;
  readonly backendArgs: BackendArgs | undefined;
  private readonly localLatest: string;
  private readonly keep: number;

  constructor(workDir: string, { outDir, backendArgs, maxKeepCkpts = -1 }: StoreOptions = {}) {
    this.folder = outDir === undefined ? workDir : joinUri(outDir, basename(resolve(workDir)));
    this.backendArgs = backendArgs;
    this.localLatest = join(workDir, LATEST);
    this.keep = maxKeepCkpts > 0 ? maxKeepCkpts : Infinity;
  }

  async newest(): Promise<string | undefined> {
    return (await this.list(CHECKPOINT)).at(-1);
  }

  /** Returns the file's URI. Old checkpoints go only once the new one is whole. */
  async save(iter: number, checkpoint: Uint8Array): Promise<string> {
    const uri = joinUri(this.folder, `iter_${iter}.safetensors`);
    await writeBytes(uri, checkpoint, this.backendArgs);
    await this.remove((await this.list(CHECKPOINT)).slice(0, -this.keep));
    return uri;
  }

  async saveLatest({ tensors, metadata }: Weights): Promise<void> {
    const bytes = encodeSafetensors(tensors, metadata);
    for (const uri of this.latestFiles()) {
      await writeBytes(uri, bytes, this.argsFor(uri));
    }
  }

  async publish(name: string, { tensors, metadata }: Weights): Promise<void> {
    const file = `${safeRelativePath(name).replaceAll('/', '_')}.safetensors`;
    await writeBytes(
      joinUri(this.folder, file),
      encodeSafetensors(tensors, metadata),
      this.backendArgs,
    );
  }

  /** The files of an earlier run that this one would write over, or leave mixed with its own. */
  async endangered(resuming: boolean, resumedFrom: string | undefined): Promise<string[]> {
    const checkpoints = await this.list(CHECKPOINT);
    const position = checkpoints.findIndex((uri) => resumedFrom && isSameFile(uri, resumedFrom));
    if (position >= 0) {
      return checkpoints.slice(position + 1);
    }

    // A run that died before its first checkpoint may have saved a best, and will save it again.
    const bests = resuming && !resumedFrom ? [] : await this.list(BEST);
    const latest = this.latestFiles();
    const present = await Promise.all(latest.map((uri) => exists(uri, this.argsFor(uri))));
    return [...checkpoints, ...bests, ...latest.filter((_, index) => present[index])];
  }

  async remove(uris: readonly string[]): Promise<void> {
    for (const uri of uris) {
      await remove(uri, this.argsFor(uri));
    }
  }

  private latestFiles(): string[] {
    const stored = joinUri(this.folder, LATEST);
    return isSameFile(stored, this.localLatest) ? [stored] : [stored, this.localLatest];
  }

  private argsFor(uri: string): BackendArgs | undefined {
    return uri === this.localLatest ? undefined : this.backendArgs;
  }

  /** In natural order, which for checkpoints is the order of their iterations. */
  private async list(pattern: RegExp): Promise<string[]> {
    const { folder, backendArgs } = this;
    const names = (await exists(folder, backendArgs))
      ? await listFiles(folder, { backendArgs })
      : [];
    return names.filter((name) => pattern.test(name)).map((name) => joinUri(folder, name));
  }
}

function isSameFile(a: string, b: string): boolean {
  return (schemeOf(a) ?? schemeOf(b)) ? a === b : resolve(a) === resolve(b);
}
