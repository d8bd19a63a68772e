import { join } from 'node:path';

import type { PixelArray } from '@limpid/core/contracts';
import { writeFileAtomic } from '@limpid/fileio/base';
import { type Channels, Image } from '@limpid/fileio/image';

import { writeGBuffers } from '../data/frame.js';
import { refuseExisting } from '../data/outputs.js';
import { advance, type WorkOptions } from '../data/progress.js';
import { renderScene, type SceneOptions } from './render.js';

export interface SampleOptions extends WorkOptions, Omit<SceneOptions, 'index' | 'look'> {
  /** Training frames in each look. */
  readonly frames: number;
  readonly overwrite?: boolean | undefined;
}

const FRAMES_PER_VALIDATION_FRAME = 6;
const FOLDERS = { rendered: 'rendered', photo: 'photos' };

/**
 * Renders a dataset into a folder, and returns the number of frames in each of its lists. The two
 * training sets share no street, as real ones would not. The validation streets come in both looks.
 */
export async function writeSample(
  folder: string,
  options: SampleOptions,
): Promise<Record<string, number>> {
  const { frames, overwrite } = options;
  const heldOut = Math.ceil(frames / FRAMES_PER_VALIDATION_FRAME);
  const lists = [
    planList('rendered.txt', 'rendered', 0, frames),
    planList('photos.txt', 'photo', frames, frames),
    planList('rendered-val.txt', 'rendered', 2 * frames, heldOut),
    planList('photos-val.txt', 'photo', 2 * frames, heldOut),
  ];
  const scenes = lists.flatMap((list) => list.scenes);
  const outputs = [...lists.map(({ name }) => name), ...scenes.flatMap(({ files }) => files)];
  await refuseExisting(
    outputs.map((name) => join(folder, name)),
    overwrite,
  );

  for (const [done, { index, look, files }] of scenes.entries()) {
    await advance(options, done, scenes.length);
    const scene = renderScene({ ...options, index, look });
    const [picture, robustLabels, gbuffers, trueLabels] = files.map((name) => join(folder, name));
    await Promise.all([
      savePng(picture, scene.picture),
      savePng(robustLabels, scene.robustLabels),
      ...(look === 'rendered'
        ? [writeGBuffers(gbuffers, scene.gbuffers), savePng(trueLabels, scene.trueLabels)]
        : []),
    ]);
  }

  for (const { name, scenes: listed } of lists) {
    await writeFileAtomic(
      join(folder, name),
      listed.map(({ files }) => `${files.join()}\n`).join(''),
    );
  }
  return Object.fromEntries(lists.map((list) => [join(folder, list.name), list.scenes.length]));
}

interface PlannedScene extends Pick<SceneOptions, 'index' | 'look'> {
  readonly files: readonly string[];
}

function planList(
  name: string,
  look: SceneOptions['look'],
  first: number,
  count: number,
): { name: string; scenes: PlannedScene[] } {
  const columns = ['pictures/*.png', 'robust/*.png', 'gbuffers/*.npz', 'labels/*.png'];
  const scenes = Array.from({ length: count }, (_, offset) => {
    const stem = String(first + offset).padStart(4, '0');
    const files = columns
      .slice(0, look === 'rendered' ? 4 : 2)
      .map((pattern) => `${FOLDERS[look]}/${pattern.replace('*', stem)}`);
    return { index: first + offset, look, files };
  });
  return { name, scenes };
}

function savePng(
  path: string,
  { shape: [height, width, channels], data }: PixelArray,
): Promise<void> {
  return new Image({
    width,
    height,
    channels: channels as Channels,
    data: data as Uint8Array,
  }).save(path);
}
