/** Pairs patches of two sets by what their label maps show, so that content does not count as style. */
import { crop, resize } from '@limpid/core/pixels';
import { probeImage } from '@limpid/fileio/image';
import type { Random } from '@limpid/ops/random';

import type { Crop } from '../data/crop-tables.js';
import { readLabels } from '../data/frame.js';
import { advance, type WorkOptions } from '../data/progress.js';

export interface LabelledPicture {
  readonly picture: string;
  readonly labels: string;
}

export interface Patch extends Crop {
  /** Its labels, shrunk to 16 × 16. */
  readonly layout: ArrayLike<number>;
}

const SHARE_OF_PICTURE = 1 / 8;
const LAYOUT = { height: 16, width: 16 };

/** Random squares of an eighth of a picture's area. They depend on its place in the list, not its name. */
export async function cutPatches(
  set: readonly LabelledPicture[],
  count: number,
  random: Random,
  options: WorkOptions,
): Promise<Patch[]> {
  const patches: Patch[] = [];
  for (const [done, { picture: path, labels: labelPath }] of set.entries()) {
    await advance(options, done, set.length);
    const size = await probeImage(path);
    const labels = await readLabels(labelPath, size);
    const ofArea = Math.floor(Math.sqrt(size.height * size.width * SHARE_OF_PICTURE));
    const side = Math.max(1, Math.min(ofArea, size.height, size.width));

    for (let made = 0; made < count; made++) {
      const [top, left] = [size.height, size.width].map((length) =>
        random.integer(0, length - side),
      );
      const region = { path, top, left, height: side, width: side };
      patches.push({
        ...region,
        layout: resize(crop(labels, region), LAYOUT, { filter: 'nearest' }).data,
      });
    }
  }
  return patches;
}

/** The candidate whose layout agrees with the patch's in most places, if that is more than half. */
export function partnerOf({ layout }: Patch, candidates: readonly Patch[]): Patch | undefined {
  let partner: Patch | undefined;
  let fewest = layout.length / 2;
  for (const candidate of candidates) {
    let differences = 0;
    for (let at = 0; at < layout.length && differences < fewest; at++) {
      differences += Number(layout[at] !== candidate.layout[at]);
    }
    if (differences < fewest) {
      [partner, fewest] = [candidate, differences];
    }
  }
  return partner;
}
