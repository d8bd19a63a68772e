import { join } from 'node:path';

import { formatTable, printResult } from '@limpid/core/command-kit';
import { LimpidError, listSome } from '@limpid/fileio/base';
import { isImageName } from '@limpid/fileio/image';
import { listFiles } from '@limpid/fileio/storage';

import { columnOf, stemOf } from '../data/file-list.js';
import { type LabelledPicture, loadPatchFeatures, skvd } from '../evaluation/index.js';
import type { SkvdFlags } from './data-commands.js';
import { readList, withNetwork, withProgress } from './data-session.js';

export async function runSkvd(
  frameList: string,
  photoList: string,
  flags: SkvdFlags,
): Promise<void> {
  const { enhanced, features, patches, subsetSize, seed } = flags;
  const [listed, photos] = [await readLabelled(frameList), await readLabelled(photoList)];
  const frames = enhanced === undefined ? listed : await withPicturesIn(enhanced, listed);

  const result = await withNetwork(loadPatchFeatures, flags, (network) =>
    withProgress('Scoring', (work) =>
      skvd(frames, photos, network, { patches, subsetSize, seed, ...work }),
    ),
  );
  const rows = Object.entries(result.distances).map(([layer, value]) => [
    layer,
    value.toPrecision(4),
  ]);
  const title = `sKVD through ${features}, on the ${result.pairs} of ${result.patches} patches that found a partner`;
  printResult(flags, { features, ...result }, `${title}\n${formatTable(rows)}`);
}

async function readLabelled(list: string): Promise<LabelledPicture[]> {
  const frames = await readList(list, 'photos');
  return frames.map((frame) => ({
    picture: frame.picture,
    labels: columnOf(frame, 'robustLabels'),
  }));
}

async function withPicturesIn(
  folder: string,
  frames: readonly LabelledPicture[],
): Promise<LabelledPicture[]> {
  const namesOfStem = new Map<string, string[]>();
  for (const name of (await listFiles(folder, { recursive: true })).filter(isImageName)) {
    namesOfStem.set(stemOf(name), [...(namesOfStem.get(stemOf(name)) ?? []), name]);
  }

  const found = frames.map(({ picture }) => namesOfStem.get(stemOf(picture)) ?? []);
  const missing = frames
    .filter((_, at) => found[at].length === 0)
    .map(({ picture }) => stemOf(picture));
  if (missing.length > 0) {
    throw new LimpidError(
      `${folder} has no picture called ${listSome(missing)}. Enhance the whole list.`,
    );
  }
  const rivals = found.find((names) => names.length > 1);
  if (rivals) {
    throw new LimpidError(`${folder} has ${rivals.join(' and ')} for one frame. Keep one.`);
  }
  return frames.map(({ labels }, at) => ({ picture: join(folder, found[at][0]), labels }));
}
