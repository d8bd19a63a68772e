import { availableParallelism } from 'node:os';

import { interruptSignal, printNotice, ProgressBar } from '@limpid/core/command-kit';
import { LimpidError } from '@limpid/fileio/base';
import type { Image } from '@limpid/fileio/image';
import { joinUri, listImages, readStoredImage } from '@limpid/fileio/storage';

const MOST_IMAGES_AT_ONCE = 8;

export interface Survey<Result> {
  /** One for each image that did not fail, in the order of the names. */
  results: Result[];
  /** A whole message for each image that did. */
  failures: string[];
}

export async function findImages(source: string): Promise<string[]> {
  const names = await listImages(source, { recursive: true });
  if (names.length === 0) {
    throw new LimpidError(`${source} has no images.`);
  }
  return names;
}

/** Decodes each image and hands it to `work`, a few at a time. A bad one does not stop the rest. */
export async function surveyImages<Result>(
  source: string,
  names: readonly string[],
  work: (image: Image, name: string) => Result | Promise<Result>,
): Promise<Survey<Result>> {
  const signal = interruptSignal();
  const bar = new ProgressBar(source);
  const outcomes: (Result | LimpidError)[] = [];
  const pending = names.entries();
  let done = 0;

  async function takeTurns(): Promise<void> {
    for (const [index, name] of pending) {
      signal.throwIfAborted();
      try {
        outcomes[index] = await work(await readStoredImage(joinUri(source, name)), name);
      } catch (error) {
        if (!(error instanceof LimpidError)) {
          throw error;
        }
        outcomes[index] = error;
      }
      bar.update(++done, names.length, name);
    }
  }

  const length = Math.min(availableParallelism() + 1, MOST_IMAGES_AT_ONCE);
  await Promise.all(Array.from({ length }, takeTurns)).finally(() => bar.clear());
  return {
    results: outcomes.filter((outcome): outcome is Result => !(outcome instanceof LimpidError)),
    failures: outcomes.filter((outcome) => outcome instanceof LimpidError).map((e) => e.message),
  };
}

/** Prints each failure, and makes the command exit with 1 if there was any. */
export function reportFailures(failures: readonly string[]): void {
  for (const failure of failures) {
    printNotice(`error: ${failure}`);
    process.exitCode = 1;
  }
}

export function countOf(count: number, noun: string): string {
  return `${count} ${noun}${count === 1 ? '' : 's'}`;
}
