import { constants } from 'node:fs';
import { copyFile, mkdir, readdir, realpath, rename, rm, rmdir } from 'node:fs/promises';
import { basename, dirname, join, sep } from 'node:path';

import { errorCode, fileError, LimpidError, listSome } from '@limpid/fileio/base';

import { groupsWithin } from '../labels/groups.js';
import { filesOf, type ImageSet, ORIGINAL, VERSIONS } from '../labels/image-sets.js';
import { listLabelFiles } from '../labels/people.js';

const STAGING = '.limpid-partial';

interface Replacement {
  /** Matches the names in the folder that the step writes. Nothing else there is touched. */
  readonly owned: RegExp;
  /** The folders that the step reads. */
  readonly sources: readonly string[];
  readonly overwrite?: boolean | undefined;
}

/**
 * Lets `build` fill a hidden folder, and then moves its contents into `output`. So a stopped step
 * leaves the old result, and the sets of two runs are never mixed.
 */
export async function replaceContents<Result>(
  output: string,
  { owned, sources, overwrite }: Replacement,
  build: (folder: string) => Promise<Result>,
): Promise<Result> {
  const old = (await namesIn(output)).filter((name) => owned.test(name)).sort();
  await refuseSources(output, old, sources);
  if (old.length > 0 && !overwrite) {
    throw new LimpidError(
      `${output} holds ${listSome(old)} already. Pass --overwrite to replace them.`,
    );
  }

  const staging = join(output, STAGING);
  const [fresh, retired] = [join(staging, 'new'), join(staging, 'old')];
  const failToWrite = (cause: unknown): never => {
    throw fileError('write', output, cause);
  };
  await rm(staging, { recursive: true, force: true }).catch(failToWrite);
  const created = await mkdir(output, { recursive: true }).catch(failToWrite);

  try {
    await Promise.all([fresh, retired].map((each) => mkdir(each, { recursive: true }))).catch(
      failToWrite,
    );
    const result = await build(fresh);
    for (const name of old) {
      await rename(join(output, name), join(retired, name)).catch(failToWrite);
    }
    for (const name of await readdir(fresh)) {
      await rename(join(fresh, name), join(output, name)).catch(failToWrite);
    }
    return result;
  } finally {
    await rm(staging, { recursive: true, force: true });
    if (created !== undefined) {
      // This succeeds only where the step failed and left it empty.
      await rmdir(output).catch(() => undefined);
    }
  }
}

/** Labels cannot be made again, so no flag lets a step replace the sets that they belong to. */
export async function refuseLabelled(output: string): Promise<void> {
  for (const { labels } of await groupsWithin(output)) {
    const people = [...(await listLabelFiles(labels)).keys()];
    if (people.length > 0) {
      throw new LimpidError(
        `${labels} holds labels by ${listSome(people)}, so its sets are not replaced. Choose another output folder.`,
      );
    }
  }
}

/** Copies a set's five files into a folder of sets. */
export async function copySet(set: ImageSet, folder: string): Promise<void> {
  const folders = [ORIGINAL, ...VERSIONS];
  for (const [index, file] of filesOf(set).entries()) {
    await copyInto(file, join(folder, folders[index], basename(file)));
  }
}

/** Where the file system can, the copy shares its blocks with the source. */
export async function copyInto(source: string, target: string): Promise<void> {
  try {
    await mkdir(dirname(target), { recursive: true });
    await copyFile(source, target, constants.COPYFILE_FICLONE);
  } catch (cause) {
    throw fileError('copy', source, cause);
  }
}

function namesIn(folder: string): Promise<string[]> {
  return readdir(folder).catch((cause: unknown) => {
    if (errorCode(cause) !== 'ENOENT') {
      throw fileError('write', folder, cause);
    }
    return [];
  });
}

async function refuseSources(
  output: string,
  old: readonly string[],
  sources: readonly string[],
): Promise<void> {
  const real = (path: string): Promise<string> => realpath(path).catch(() => path);
  const inputs = await Promise.all(sources.map(real));

  for (const name of old) {
    const entry = await real(join(output, name));
    if (inputs.some((input) => (input + sep).startsWith(entry + sep))) {
      throw new LimpidError(
        `${join(output, name)} is part of the input. Choose another output folder.`,
      );
    }
  }
}
