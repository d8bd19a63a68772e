import { compareNatural } from '@limpid/fileio/base';
import { checkPerson, listLabelFiles } from '@limpid/hggt/labels';

import type { FolderSummary } from './messages.js';
import { PersonQueue } from './person-queue.js';
import type { ListedSet, SetFolder } from './set-folder.js';

/** Everyone who labels a folder, each with a queue. */
export class People {
  private readonly queues = new Map<string, PersonQueue>();
  private readonly folder: SetFolder;
  private readonly onProblem: (problem: string) => void;

  private constructor(folder: SetFolder, onProblem: (problem: string) => void) {
    this.folder = folder;
    this.onProblem = onProblem;
  }

  static async open(folder: SetFolder, onProblem: (problem: string) => void): Promise<People> {
    const people = new People(folder, onProblem);
    for (const [person, files] of await filesByPerson(folder)) {
      people.queues.set(person, new PersonQueue(person, { folder, files, onProblem }));
    }
    return people;
  }

  get summary(): FolderSummary['people'] {
    return [...this.queues.values()]
      .map(({ person, progress }) => ({ name: person, done: progress.done }))
      .filter(({ done }) => done > 0)
      .sort((a, b) => compareNatural(a.name, b.name));
  }

  /** "anna" is Anna. Otherwise she would have two votes, or on some systems one folder for two. */
  queueOf(name: string): PersonQueue {
    const person = name.normalize();
    checkPerson(person);
    const isSame = (known: string): boolean =>
      known.normalize().toLowerCase() === person.toLowerCase();

    const { folder, onProblem } = this;
    const queue =
      this.queues.get(person) ??
      [...this.queues.values()].find((known) => isSame(known.person)) ??
      new PersonQueue(person, { folder, files: new Map(), onProblem });
    this.queues.set(queue.person, queue);
    return queue;
  }
}

async function filesByPerson(folder: SetFolder): Promise<Map<string, Map<ListedSet, string>>> {
  const people = new Map<string, Map<ListedSet, string>>();
  for (const group of folder.groups) {
    const sets = folder.sets.filter((set) => set.group === group);
    for (const [person, paths] of await listLabelFiles(group.labels)) {
      const files = people.get(person) ?? new Map<ListedSet, string>();
      people.set(person, files);
      sets
        .filter(({ name }) => paths.has(name))
        .forEach((set) => files.set(set, paths.get(set.name)!));
    }
  }
  return people;
}
