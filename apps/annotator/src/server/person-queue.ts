import { rename } from 'node:fs/promises';
import { isDeepStrictEqual } from 'node:util';

import { errorCode, fileError, LimpidError } from '@limpid/fileio/base';
import { labelPath, readLabelFile, writeLabelFile } from '@limpid/hggt/labels';
import { HttpError } from '@limpid/web/server';

import type { Judgement, Progress, Submission } from './messages.js';
import type { ListedSet, SetFolder } from './set-folder.js';

/** How many label files the audit reads before it lets a save through. */
const AUDIT_BATCH = 16;

export interface QueueSources {
  readonly folder: SetFolder;
  /** The label files that the person had when the folder was opened, in the order of the sets. */
  readonly files: ReadonlyMap<ListedSet, string>;
  readonly onProblem: (problem: string) => void;
}

/**
 * One person's way through the sets. Their label files are its only state: a set is done when it
 * has one, so nothing is lost with the process, and another process may serve the same folder.
 */
export class PersonQueue {
  readonly person: string;

  private readonly sources: QueueSources;
  /** The seconds spent on each set that is done, oldest first. */
  private readonly done: Map<ListedSet, number>;
  private readonly broken = new Map<ListedSet, string>();
  private lastTurn: Promise<unknown> = Promise.resolve();
  private auditing: Promise<void> | undefined;
  private isAudited: boolean;

  constructor(person: string, sources: QueueSources) {
    this.person = person;
    this.sources = sources;
    this.done = new Map([...sources.files.keys()].map((set) => [set, 0]));
    this.isAudited = this.done.size === 0;
  }

  get progress(): Progress {
    const { folder } = this.sources;
    const total = folder.sets.filter((set) => this.done.has(set) || !folder.isLeftOut(set)).length;
    const seconds = [...this.done.values()].reduce((sum, spent) => sum + spent, 0);
    return { done: this.done.size, total, seconds: this.isAudited ? seconds : undefined };
  }

  /** A sentence for each of the person's label files that is broken. */
  get problems(): string[] {
    return [...this.broken.values()];
  }

  /** Reads every label file, once. It takes seconds for thousands, so labelling does not wait. */
  audit(): Promise<void> {
    this.auditing ??= this.readAll();
    return this.auditing;
  }

  /** The next sets to label. */
  async upcoming(count: number): Promise<ListedSet[]> {
    const sets = await this.waiting(count);
    if (sets.length > 0 || this.isAudited) {
      return sets;
    }
    // Nobody is told that they have finished while one of their files may be broken.
    await this.audit();
    return this.waiting(count);
  }

  /** The set that was done before `set`, or the last one if `set` is not done. */
  async previous(set?: ListedSet): Promise<{ set: ListedSet; saved: Judgement } | undefined> {
    const history = [...this.done.keys()];
    const end = set !== undefined && this.done.has(set) ? history.indexOf(set) : history.length;

    for (const earlier of history.slice(0, end).reverse()) {
      const saved = await this.inTurn(() => this.read(earlier));
      if (saved !== undefined && (await this.sources.folder.check(earlier))) {
        return { set: earlier, saved };
      }
    }
    return undefined;
  }

  /** Resolves once the labels are on disk. It never replaces labels that the person has not seen. */
  save(set: ListedSet, { labels, seconds, replaces }: Submission): Promise<void> {
    return this.inTurn(async () => {
      const saved = await this.read(set);
      // Equal labels are a second try, after the answer to the first was lost.
      const isKnown = [labels, replaces].some((seen) => isDeepStrictEqual(seen, saved?.labels));
      if (saved !== undefined && !isKnown) {
        throw new HttpError(
          409,
          `${set.name} was labelled as ${this.person} in another window, and those labels are kept. ` +
            'Each person needs a name of their own.',
        );
      }

      const path = this.pathOf(set);
      const end = new Date();
      if (this.broken.has(set)) {
        await rename(path, `${path}.broken-${end.getTime()}`).catch((cause: unknown) => {
          throw fileError('move', path, cause);
        });
        this.broken.delete(set);
      }
      const spent = Math.round(seconds);
      await writeLabelFile(path, set, {
        labels,
        start: new Date(end.getTime() - spent * 1000),
        end,
      });
      this.done.set(set, spent);
    });
  }

  private async waiting(count: number): Promise<ListedSet[]> {
    const { folder } = this.sources;
    const sets: ListedSet[] = [];
    for (const set of folder.sets) {
      if (this.done.has(set) || folder.isLeftOut(set)) {
        continue;
      }
      if ((await this.inTurn(() => this.read(set))) === undefined && (await folder.check(set))) {
        sets.push(set);
      }
      if (sets.length === count) {
        break;
      }
    }
    return sets;
  }

  private async readAll(): Promise<void> {
    const sets = [...this.sources.files.keys()];
    for (let start = 0; start < sets.length; start += AUDIT_BATCH) {
      const batch = sets.slice(start, start + AUDIT_BATCH);
      await this.inTurn(() => Promise.all(batch.map((set) => this.read(set))));
    }
    this.isAudited = true;
  }

  /** Reads a set's label file, and brings the counts into line with what it finds. */
  private async read(set: ListedSet): Promise<Judgement | undefined> {
    try {
      const { labels, seconds = 0 } = await readLabelFile(this.pathOf(set));
      this.done.set(set, seconds);
      this.broken.delete(set);
      return { labels, seconds };
    } catch (error) {
      if (!(error instanceof LimpidError)) {
        throw error;
      }
      this.done.delete(set);
      if (['ENOENT', 'ENOTDIR'].includes(errorCode(error.cause) ?? '')) {
        this.broken.delete(set);
      } else if (!this.broken.has(set)) {
        const problem = `A set must be labelled again: ${error.message}`;
        this.broken.set(set, problem);
        this.sources.onProblem(problem);
      }
      return undefined;
    }
  }

  private pathOf(set: ListedSet): string {
    return this.sources.files.get(set) ?? labelPath(set.group.labels, this.person, set.name);
  }

  /** Work on the person's files runs one piece at a time, so that no read is stale when it ends. */
  private inTurn<T>(work: () => Promise<T>): Promise<T> {
    const turn = this.lastTurn.then(work);
    this.lastTurn = turn.catch(() => undefined);
    return turn;
  }
}
