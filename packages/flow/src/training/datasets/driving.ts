// The datasets filmed from cars. Their flow is sparse, and tests use the training part, because no
// other has ground truth.
import type { Component } from '@limpid/core/registry';

import { distinct, sequenceStarts, stepFrame } from './frame-names.js';
import { defineLayout } from './layout.js';

const KITTI_FLOWS = 'training/flow_occ';
const HD1K_FRAMES = 'hd1k_input/image_2';
const HD1K_FLOWS = 'hd1k_flow_gt/flow_occ';

function kitti(name: string, frames: string): Component {
  return defineLayout({
    name,
    options: {},
    example: () => `${frames}/000000_10.png`,

    async findPairs(tree) {
      const found = await Promise.all(
        [frames, KITTI_FLOWS].map((folder) => tree.find(folder, /^(\d+)_1[01]\.png$/)),
      );
      return distinct(found.flat().map(([, number]) => number)).map((number) => ({
        key: `${number}_10`,
        files: {
          img1_path: `${frames}/${number}_10.png`,
          img2_path: `${frames}/${number}_11.png`,
          flow_path: `${KITTI_FLOWS}/${number}_10.png`,
        },
      }));
    },
  });
}

export const kitti2012 = kitti('KITTI2012', 'training/colored_0');
export const kitti2015 = kitti('KITTI2015', 'training/image_2');

export const hd1k = defineLayout({
  name: 'HD1K',
  options: {},
  example: () => `${HD1K_FRAMES}/000000_0010.png`,

  async findPairs(tree) {
    const [frames, flows] = await Promise.all(
      [HD1K_FRAMES, HD1K_FLOWS].map(async (folder) =>
        (await tree.find(folder, /^(\d+_\d+)\.png$/)).map(([, frame]) => frame),
      ),
    );
    return sequenceStarts(frames, flows).map((key) => ({
      key,
      files: {
        img1_path: `${HD1K_FRAMES}/${key}.png`,
        img2_path: `${HD1K_FRAMES}/${stepFrame(key, 1)}.png`,
        flow_path: `${HD1K_FLOWS}/${key}.png`,
      },
    }));
  },
});
