import { cpSync } from 'node:fs';
import { join } from 'node:path';

import { Image } from '@limpid/fileio/image';

import { paint } from '#test-support/images';
import { testData } from '#test-support/paths';
import { scratchFolder } from '#test-support/scratch-folder';

import { imageSetAt, labelPath, LABELS, writeLabelFile } from '../src/labels/index.js';

export const TRAIN = testData('hggt', 'Train');

export function copyOfTrain() {
  const folder = scratchFolder();
  cpSync(TRAIN, folder, { recursive: true });
  return { folder, images: join(folder, 'images', '0-6'), labels: join(folder, 'labels', '0-6') };
}

/** The original is flat at level 100, and its versions at 110, 120, 130 and 140. */
export const flat = (index, side = 16) => paint(side, side, 3, () => 100 + 10 * index);

/** `rasterOf` gives the original for 0, and then each version. */
export async function saveSet(folder, name, rasterOf = (index) => flat(index)) {
  const set = imageSetAt(folder, name);
  const files = [set.original, ...set.versions];
  await Promise.all(files.map((file, index) => new Image(rasterOf(index)).save(file)));
  return set;
}

/** Scripted labels. `{ A: 'PSNP' }` is A's vote on each version, by its first letter. */
export async function saveVotes(labels, set, votes) {
  for (const [person, letters] of Object.entries(votes)) {
    await writeLabelFile(labelPath(labels, person, set.name), set, {
      labels: [...letters].map((letter) => LABELS.find((label) => label[0] === letter)),
      start: new Date(0),
      end: new Date(5000),
    });
  }
}

export const unanimous = (letters) => ({ A: letters, B: letters, C: letters });

/** A folder of flat sets, each with the votes that its name has in `votesOf`. */
export async function labelledFolder(votesOf) {
  const folder = scratchFolder();
  for (const [name, votes] of Object.entries(votesOf)) {
    await saveVotes(join(folder, 'labels'), await saveSet(folder, name), votes);
  }
  return folder;
}
