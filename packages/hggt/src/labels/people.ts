import { join } from 'node:path';

import { LimpidError } from '@limpid/fileio/base';

import { fileNames, folderNames } from './folder-entries.js';

const EXTENSION = '.json';

/** Safe as a folder's name on every system. */
const PERSON = /^[\p{L}\p{N}](?:[\p{L}\p{M}\p{N} ._-]{0,38}[\p{L}\p{M}\p{N}])?$/u;
const WINDOWS_DEVICE = /^(?:con|prn|aux|nul|com\d|lpt\d)(?:\.|$)/i;

/** Throws unless a person's name can be the name of their folder. */
export function checkPerson(person: string): void {
  if (!PERSON.test(person) || WINDOWS_DEVICE.test(person)) {
    throw new LimpidError(
      `${JSON.stringify(person)} cannot name a folder of labels. Use up to 40 letters and ` +
        'digits, with spaces, dots, hyphens or underscores between them.',
    );
  }
}

/** Where a person's label file for a set goes: `LABELS/PERSON/NAME.json`. */
export function labelPath(labels: string, person: string, name: string): string {
  checkPerson(person);
  return join(labels, person, name + EXTENSION);
}

/**
 * Each person who has a label file in a folder of labels, in natural order, with the path of their
 * file for each set's name. No file is opened.
 */
export async function listLabelFiles(labels: string): Promise<Map<string, Map<string, string>>> {
  const people = new Map<string, Map<string, string>>();
  for (const person of await folderNames(labels)) {
    const folder = join(labels, person);
    const files = (await fileNames(folder))
      .filter((file) => file.toLowerCase().endsWith(EXTENSION))
      .map((file) => [file.slice(0, -EXTENSION.length).normalize(), join(folder, file)] as const);
    if (files.length > 0) {
      people.set(person, new Map(files));
    }
  }
  return people;
}
