import type { Region } from '@limpid/core/pixels';
import { defineComponent } from '@limpid/core/registry';
import type { Dataset } from '@limpid/engine/data';
import { LimpidError } from '@limpid/fileio/base';
import type { Random } from '@limpid/ops/random';
import { z } from 'zod';

import { cacheSize, FrameSets, frameSource, pairOfCrops } from './frame-sets.js';

/** A random crop of each rendered frame, beside one of any photograph. It needs no matching. */
export const independentCrops = defineComponent({
  kind: 'dataset',
  scope: 'epe',
  name: 'IndependentCrops',
  options: z.strictObject({
    rendered: frameSource,
    photos: frameSource,
    cropSize: z.int().positive().default(196),
    cacheMegabytes: cacheSize,
  }),
  async create(given): Promise<Dataset> {
    const sets = new FrameSets(given.cacheMegabytes);
    const rendered = await sets.open(given.rendered, 'rendered');
    const photos = await sets.open(given.photos, 'photos');

    return {
      length: rendered.length,
      notes: sets.notes,
      sample(index, random) {
        const anywhere = (height: number, width: number): Region =>
          randomSquare(given.cropSize, height, width, random);
        return pairOfCrops([rendered[index], anywhere], [random.choice(photos), anywhere]);
      },
    };
  },
});

function randomSquare(side: number, height: number, width: number, random: Random): Region {
  if (side > Math.min(height, width)) {
    throw new LimpidError(`its ${width}×${height} pixels are too few for a crop_size of ${side}.`);
  }
  const [top, left] = [height, width].map((length) => random.integer(0, length - side));
  return { top, left, height: side, width: side };
}
