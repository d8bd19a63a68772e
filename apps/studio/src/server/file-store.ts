import { randomUUID } from 'node:crypto';
import { rename, stat } from 'node:fs/promises';
import { join } from 'node:path';

import { HttpError } from '@limpid/web/server';

import type { ModelIdentity, NewFile } from '../worker/messages.js';
import type { StoredFile } from './api.js';
import { discard } from './scratch-space.js';

/** So that many tiny files cannot fill the memory. It is above the outputs of any one job. */
const MOST_FILES = 2000;

export interface Entry {
  readonly file: StoredFile;
  readonly path: string;
  /** What a browser is shown, which is often `path`. */
  readonly viewPath: string;
  readonly identity?: ModelIdentity;
}

interface OwnEntry extends Entry {
  readonly diskBytes: number;
}

/** Uploads, results and samples, by id. Over its budget, it deletes those unused for longest. */
export class FileStore {
  private readonly folder: string;
  private readonly budget: number;
  private readonly samples = new Map<string, Entry>();
  /** In order of last use. */
  private readonly entries = new Map<string, OwnEntry>();
  private readonly holds = new Set<readonly string[]>();

  constructor(folder: string, budget: number) {
    this.folder = folder;
    this.budget = budget;
  }

  get bytes(): number {
    return [...this.entries.values()].reduce((sum, { diskBytes }) => sum + diskBytes, 0);
  }

  get models(): Entry[] {
    return [...this.entries.values()].filter(({ file }) => file.kind === 'model');
  }

  /** A sample's file stays where it is, and is never deleted. */
  async addSample(path: string, name: string, traits: NewFile['traits']): Promise<StoredFile> {
    const file = describe(`sample-${name}`, name, (await stat(path)).size, traits);
    this.samples.set(file.id, { file, path, viewPath: path });
    return file;
  }

  /** Moves a file in. It is kept at least until the next one comes, whatever its size. */
  async add(given: NewFile, name: string): Promise<StoredFile> {
    const id = randomUUID();
    const path = join(this.folder, `${id}.${given.extension}`);
    const viewPath = given.viewPath ? join(this.folder, `${id}.view.png`) : path;
    const bytes = await move(given.path, path);
    const viewBytes = given.viewPath ? await move(given.viewPath, viewPath) : 0;

    const file = describe(id, name, bytes, given.traits);
    const { identity } = given;
    this.entries.set(id, { file, path, viewPath, identity, diskBytes: bytes + viewBytes });
    await this.makeRoom(id);
    return file;
  }

  /** Counts as a use. */
  get(id: string): Entry {
    const own = this.entries.get(id);
    if (own) {
      this.entries.delete(id);
      this.entries.set(id, own);
    }
    const entry = own ?? this.samples.get(id);
    if (!entry) {
      throw new HttpError(
        404,
        `there is no file ${id}. Files go when the studio stops or needs room, so send it again.`,
      );
    }
    return entry;
  }

  /** Keeps the files that `ids` lists, now or later, until the returned function is called. */
  hold(ids: readonly string[]): () => void {
    this.holds.add(ids);
    return () => void this.holds.delete(ids);
  }

  async remove(id: string): Promise<void> {
    const { name } = this.get(id).file;
    if (this.samples.has(id)) {
      throw new HttpError(409, `${name} is a sample, which cannot be deleted`);
    }
    if (this.held.has(id)) {
      throw new HttpError(409, `a job needs ${name}. Cancel the job, or wait for its end.`);
    }
    await this.drop(id);
  }

  private get held(): Set<string> {
    return new Set([...this.holds].flat());
  }

  private async makeRoom(newcomer: string): Promise<void> {
    const { held } = this;
    let { bytes } = this;
    const removals: Promise<unknown>[] = [];
    for (const [id, { diskBytes }] of this.entries) {
      const isFull = bytes > this.budget || this.entries.size > MOST_FILES;
      if (isFull && id !== newcomer && !held.has(id)) {
        bytes -= diskBytes;
        removals.push(this.drop(id));
      }
    }
    await Promise.all(removals);
  }

  private drop(id: string): Promise<unknown> {
    const { path, viewPath } = this.entries.get(id)!;
    this.entries.delete(id);
    return Promise.all([...new Set([path, viewPath])].map(discard));
  }
}

function describe(id: string, name: string, bytes: number, traits: NewFile['traits']): StoredFile {
  const isVisible = traits.kind === 'image' || traits.kind === 'video';
  const viewUrl = isVisible ? `/api/files/${id}/view` : undefined;
  return { id, name, ...traits, bytes, url: `/api/files/${id}/content`, viewUrl };
}

/** Gives the file's size. */
async function move(from: string, to: string): Promise<number> {
  await rename(from, to);
  return (await stat(to)).size;
}
