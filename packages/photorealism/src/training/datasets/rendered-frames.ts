import { defineComponent } from '@limpid/core/registry';
import type { Dataset } from '@limpid/engine/data';
import { LimpidError, listSome } from '@limpid/fileio/base';
import { z } from 'zod';

import { FrameSets, frameSource } from './frame-sets.js';

/** Whole frames to validate or test on. */
export const renderedFrames = defineComponent({
  kind: 'dataset',
  scope: 'epe',
  name: 'RenderedFrames',
  options: z.strictObject({
    rendered: frameSource,
    /** The same scenes in the look that is wanted, under the same names. Metrics take them as `gt`. */
    targets: frameSource.optional(),
  }),
  async create(given): Promise<Dataset> {
    const sets = new FrameSets();
    const frames = await sets.open(given.rendered, 'unlabelled');
    const targets = given.targets === undefined ? [] : await sets.open(given.targets, 'targets');
    const targetOf = new Map(targets.map((target) => [target.stem, target]));

    const alone = frames.filter(({ stem }) => !targetOf.has(stem)).map(({ path }) => path);
    if (given.targets !== undefined && alone.length > 0) {
      throw new LimpidError(`"targets" has no picture of the same name for ${listSome(alone)}.`);
    }

    return {
      length: frames.length,
      notes: sets.notes,
      async sample(index) {
        const frame = frames[index];
        const { picture: img, gbuffers, masks } = await frame.read();
        const gt = (await targetOf.get(frame.stem)?.read())?.picture;
        return {
          arrays: { img, gbuffers, masks, ...(gt && { gt }) },
          meta: { sample_idx: index, key: frame.stem, img_path: frame.path },
        };
      },
    };
  },
});
