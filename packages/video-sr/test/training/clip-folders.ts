import { join } from 'node:path';

import { paint } from '#test-support/images';
import { scratchFolder } from '#test-support/scratch-folder';
import { framesOf } from '@limpid/core/pixels';
import { Image } from '@limpid/fileio/image';

export const numbered = (count: number, name = (index: number) => String(index + 1)) =>
  Array.from({ length: count }, (_, index) => name(index));

/**
 * Writes `gt` and `lq` folders. A pixel's red is ten times its frame's place in the clip, and its
 * green and blue ten times its column and row in the input.
 */
export async function writeClips(clips: Record<string, string[]>, { scale = 2, side = 4 } = {}) {
  const root = scratchFolder();
  for (const [folder, zoom] of Object.entries({ gt: scale, lq: 1 })) {
    for (const [clip, names] of Object.entries(clips)) {
      for (const [frame, name] of names.entries()) {
        const colour = (x, y, c) => 10 * Math.floor([frame, x / zoom, y / zoom][c]);
        const image = new Image(paint(side * zoom, side * zoom, 3, colour));
        await image.save(join(root, folder, clip, `${name}.png`));
      }
    }
  }
  return { root, gt: join(root, 'gt'), lq: join(root, 'lq') };
}

/** Which frames of their clip these pixels are. */
export const placesOf = (pixels) => framesOf(pixels).map(({ data }) => data[0] / 10);
