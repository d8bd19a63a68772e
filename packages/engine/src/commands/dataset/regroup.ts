import { readdir } from 'node:fs/promises';
import { join, resolve } from 'node:path';

import { interruptSignal, type JsonFlag, printResult, ProgressBar } from '@limpid/core/command-kit';
import { fileError, LimpidError, listSome } from '@limpid/fileio/base';
import { exists, joinUri, readBytes, writeBytes } from '@limpid/fileio/storage';

import { countOf, findImages } from './image-survey.js';

export interface RegroupFlags extends JsonFlag {
  readonly output?: string;
  readonly offset: number;
  readonly overwrite?: boolean;
}

interface Copy {
  readonly from: string;
  readonly to: string;
  /** The folder of `to`. */
  readonly clip: string;
}

/** Such as `X4/007/00000012.png`: what leads to the clip, its number, and the frame. */
const NUMBERED_CLIP = /^(.*\/)?(\d+)\/([^/]+)$/;

/** It copies nothing until it knows that all fits, and a stopped run can be repeated to finish it. */
export async function regroup(folder: string, flags: RegroupFlags): Promise<void> {
  const pairs = flags.output ? [[folder, flags.output]] : await splitsOf(folder);
  const planned = await Promise.all(pairs.map(([from, to]) => plan(from, to, flags.offset)));
  const copies = planned.flat();
  const due = await dueCopies(copies, flags);

  const signal = interruptSignal();
  const bar = new ProgressBar('Copying');
  try {
    for (const [index, { from, to }] of due.entries()) {
      signal.throwIfAborted();
      await writeBytes(to, await readBytes(from));
      bar.update(index + 1, due.length);
    }
  } finally {
    bar.clear();
  }

  const clips = [...new Set(copies.map(({ clip }) => clip))];
  const skipped = copies.length - due.length;
  const summary = `Copied ${countOf(due.length, 'frame')} to ${countOf(clips.length, 'clip')}: ${listSome(clips, 3)}.`;
  const kept = skipped > 0 ? ` ${skipped} were there already.` : '';
  printResult(flags, { written: due.length, skipped, clips }, summary + kept);
}

/** Each `val_NAME` with its `train_NAME`. */
async function splitsOf(root: string): Promise<string[][]> {
  const names = await readdir(root).catch((cause: unknown) => {
    throw fileError('list', root, cause);
  });
  const pairs = names
    .filter((name) => /^val_[^.]+$/.test(name))
    .map((name) => [name, name.replace('val', 'train')])
    .filter(([, training]) => names.includes(training));

  if (pairs.length === 0) {
    throw new LimpidError(
      `${root} has no pair of folders such as val_sharp and train_sharp. To copy the clips of any folder, name their destination with -o.`,
    );
  }
  return pairs.map((pair) => pair.map((name) => join(root, name)));
}

async function plan(source: string, destination: string, offset: number): Promise<Copy[]> {
  if (resolve(source) === resolve(destination)) {
    throw new LimpidError(
      `${source} is both the input and the output. Give the training clips to -o.`,
    );
  }

  const sources = new Map<string, string>();
  return (await findImages(source)).map((name) => {
    const match = NUMBERED_CLIP.exec(name);
    if (!match || name.split('/').includes('..')) {
      throw new LimpidError(
        `${joinUri(source, name)} is not in a numbered clip, such as 000, so it has no place after the training clips.`,
      );
    }

    const [, within = '', number, frame] = match;
    const renumbered = String(BigInt(number) + BigInt(offset)).padStart(number.length, '0');
    const clip = joinUri(destination, within + renumbered);
    if ((sources.get(clip) ?? number) !== number) {
      throw new LimpidError(
        `${source}: ${sources.get(clip)} and ${number} would be one clip. Rename one.`,
      );
    }
    sources.set(clip, number);
    return { from: joinUri(source, name), to: joinUri(clip, frame), clip };
  });
}

async function dueCopies(copies: readonly Copy[], { overwrite }: RegroupFlags): Promise<Copy[]> {
  const due: Copy[] = [];
  const taken = new Set<string>();

  for (const copy of copies) {
    if (!(await exists(copy.to))) {
      due.push(copy);
    } else if (Buffer.compare(await readBytes(copy.from), await readBytes(copy.to)) !== 0) {
      due.push(copy);
      taken.add(copy.clip);
    }
  }

  if (taken.size > 0 && !overwrite) {
    throw new LimpidError(
      `other frames are in ${listSome([...taken], 3)} already. Pass a larger --offset, or --overwrite to replace them.`,
    );
  }
  return due;
}
