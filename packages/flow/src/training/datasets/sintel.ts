import { didYouMean, LimpidError, listSome } from '@limpid/fileio/base';
import { z } from 'zod';

import { distinct, sequenceStarts, stepFrame } from './frame-names.js';
import { defineLayout } from './layout.js';

const FRAME = /^([^/]+\/frame_\d+)\.(?:png|flo)$/;

/** Only `training` has ground truth, so tests use it too. Choose scenes to hold some back. */
export const sintel = defineLayout({
  name: 'Sintel',
  options: {
    passStyle: z.enum(['clean', 'final']).default('clean'),
    scene: z.union([z.string().transform((one) => [one]), z.array(z.string()).min(1)]).optional(),
  },
  variant: ({ passStyle }) => passStyle,
  example: ({ passStyle }) => `training/${passStyle}/alley_1/frame_0001.png`,

  async findPairs(tree, { passStyle, scene: chosen }) {
    const [frames, flows] = await Promise.all(
      [passStyle, 'flow', 'occlusions'].map(async (folder) =>
        (await tree.find(`training/${folder}`, FRAME)).map(([, frame]) => frame),
      ),
    );
    // A scene's last frame has no flow, so each flow file starts a pair.
    const starts = distinct([...sequenceStarts(frames, []), ...flows]);
    checkScenes(chosen ?? [], distinct(starts.map(sceneOf)), tree.root);

    return starts
      .filter((key) => chosen?.includes(sceneOf(key)) ?? true)
      .map((key) => ({
        key,
        files: {
          img1_path: `training/${passStyle}/${key}.png`,
          img2_path: `training/${passStyle}/${stepFrame(key, 1)}.png`,
          flow_path: `training/flow/${key}.flo`,
          occ_path: `training/occlusions/${key}.png`,
        },
      }));
  },
});

function sceneOf(frame: string): string {
  return frame.split('/')[0];
}

function checkScenes(chosen: readonly string[], present: readonly string[], root: string): void {
  const missing = chosen.filter((scene) => !present.includes(scene));
  if (missing.length > 0 && present.length > 0) {
    const advice = didYouMean(missing[0], present) || ` It has ${listSome(present)}.`;
    throw new LimpidError(`${root} has no scene ${listSome(missing)}.${advice}`);
  }
}
