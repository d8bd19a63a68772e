import { compareNatural } from '@limpid/fileio/base';
import { checkPerson, type Group, listLabelFiles } from '@limpid/hggt/labels';

import type { FolderSummary } from './messages.js';
import { PersonQueue } from './person-queue.js';
import type { ListedSet, SetFolder } from './set-folder.js';

/** For each group and person, the paths of label files by their sets' names. */
type Listings = ReadonlyMap<Group, ReadonlyMap<string, ReadonlyMap<string, string>>>;

/** Everyone who labels a folder. A person's queue is made when it is first asked for. */
export class People {
  private readonly queues = new Map<string, PersonQueue>();
  private readonly folder: SetFolder;
  private readonly listings: Listings;
  private readonly onProblem: (problem: string) => void;

  private constructor(folder: SetFolder, listings: Listings, onProblem: (problem: string) => void) {
    this.folder = folder;
    this.listings = listings;
    this.onProblem = onProblem;
  }

  static async open(folder: SetFolder, onProblem: (problem: string) => void): Promise<People> {
    const listings = await Promise.all(
      folder.groups.map(async (group) => [group, await listLabelFiles(group.labels)] as const),
    );
    return new People(folder, new Map(listings), onProblem);
  }

  get summary(): FolderSummary['people'] {
    return this.names
      .map((name) => ({ name, done: this.queueAt(name).progress.done }))
      .filter(({ done }) => done > 0)
      .sort((a, b) => compareNatural(a.name, b.name));
  }

  /** "anna" is Anna. Otherwise she would have two votes, or on some systems one folder for two. */
  queueOf(name: string): PersonQueue {
    const person = name.normalize();
    checkPerson(person);

    const alike = this.names.filter(
      (known) => known.normalize().toLowerCase() === person.toLowerCase(),
    );
    return this.queueAt(alike.includes(person) ? person : (alike[0] ?? person));
  }

  private get names(): string[] {
    const listed = [...this.listings.values()].flatMap((people) => [...people.keys()]);
    return [...new Set([...listed, ...this.queues.keys()])];
  }

  private queueAt(person: string): PersonQueue {
    const { folder, onProblem } = this;
    const queue =
      this.queues.get(person) ??
      new PersonQueue(person, { folder, files: this.filesOf(person), onProblem });
    this.queues.set(person, queue);
    return queue;
  }

  private filesOf(person: string): Map<ListedSet, string> {
    const files = new Map<ListedSet, string>();
    for (const set of this.folder.sets) {
      const path = this.listings.get(set.group)?.get(person)?.get(set.name);
      if (path !== undefined) {
        files.set(set, path);
      }
    }
    return files;
  }
}
