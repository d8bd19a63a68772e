import { z } from 'zod';

import type { FileTree } from './file-tree.js';
import { distinct, sequenceStarts, stepFrame } from './frame-names.js';
import { defineLayout, type Pair } from './layout.js';

const camera = z.enum(['left', 'right']);
/** What MMFlow calls a scene here is a camera of the stereo rig. */
const cameras = z.union([camera.transform((one) => [one]), z.array(camera).min(1)]);

/** A list makes a pair for each direction in it. `bidirection` gives one pair both flows. */
const oneWay = z.enum(['forward', 'backward']);
const direction = z
  .union([
    z.enum([...oneWay.options, 'bidirection']).transform((one) => [one]),
    z.array(oneWay).min(1),
  ])
  .default(['forward', 'backward']);

type Direction = z.output<typeof direction>[number];

/** A frame, with its flow and occlusion towards a neighbour. */
interface View {
  readonly key: string;
  readonly image: string;
  readonly flow: string;
  readonly occlusion?: string;
}

type Time = 'Future' | 'Past';

export const flyingThings = defineLayout({
  name: 'FlyingThings3D',
  options: {
    direction,
    scene: cameras.default(['left']),
    passStyle: z.enum(['clean', 'final']).default('clean'),
  },
  variant: ({ passStyle }) => passStyle,
  example: ({ passStyle, testMode }) =>
    `frames_${passStyle}pass/${testMode ? 'TEST' : 'TRAIN'}/A/0000/left/0006.png`,

  async findPairs(tree, { direction: directions, scene, passStyle, testMode }) {
    const split = testMode ? 'TEST' : 'TRAIN';
    const [images, flows] = [`frames_${passStyle}pass/${split}`, `optical_flow/${split}`];
    const sides = scene.join('|');

    const framesIn = async (folder: string, pattern: string): Promise<string[]> =>
      (await tree.find(folder, new RegExp(pattern))).map((match) => match.slice(1).join('/'));
    const starts = sequenceStarts(
      await framesIn(images, `^(\\w+/\\w+)/(${sides})/(\\d+)\\.png$`),
      await framesIn(flows, `^(\\w+/\\w+)/into_\\w+/(${sides})/[A-Za-z]+_(\\d+)_[LR]\\.pfm$`),
    );

    const viewOf = (key: string, time: Time): View => {
      const [set, sequence, side, number] = key.split('/');
      const name = `OpticalFlowInto${time}_${number}_${side[0].toUpperCase()}.pfm`;
      const flow = `${flows}/${set}/${sequence}/into_${time.toLowerCase()}/${side}/${name}`;
      return { key, image: `${images}/${key}.png`, flow };
    };
    return directions.flatMap((way) => starts.map((start) => pairOf(start, way, viewOf)));
  },
});

/** Its scenes follow on without a break in the numbers, so only the flow files tell the pairs. */
export const flyingThingsSubset = defineLayout({
  name: 'FlyingThings3DSubset',
  options: { direction, scene: cameras.default([...camera.options]) },
  hasGaps: true,
  example: ({ testMode, scene }) =>
    `${subsetFolder(testMode)}/flow/${scene[0]}/into_future/0000000.flo`,

  async findPairs(tree, { direction: directions, scene, testMode }) {
    const folder = subsetFolder(testMode);
    const starts = await subsetStarts(tree, folder, scene);

    const viewOf = (key: string, time: Time): View => {
      const name = key.replace('/', `/into_${time.toLowerCase()}/`);
      return {
        key,
        image: `${folder}/image_clean/${key}.png`,
        flow: `${folder}/flow/${name}.flo`,
        occlusion: `${folder}/flow_occlusions/${name}.png`,
      };
    };
    return directions.flatMap((way) => starts.map((start) => pairOf(start, way, viewOf)));
  },
});

function subsetFolder(testMode: boolean): string {
  return testMode ? 'val' : 'train';
}

async function subsetStarts(tree: FileTree, folder: string, sides: string[]): Promise<string[]> {
  const pattern = new RegExp(`^flow/(${sides.join('|')})/into_(future|past)/(\\d+)\\.flo$`);
  const flows = await tree.find(folder, pattern);
  return distinct(
    flows.map(([, side, time, number]) => stepFrame(`${side}/${number}`, time === 'past' ? -1 : 0)),
  );
}

function pairOf(start: string, way: Direction, viewOf: (frame: string, time: Time) => View): Pair {
  const views = [viewOf(start, 'Future'), viewOf(stepFrame(start, 1), 'Past')];
  const [from, to] = way === 'backward' ? views.reverse() : views;
  const isTwoWay = way === 'bidirection';

  return {
    key: way === 'backward' ? `${from.key}_backward` : from.key,
    files: {
      img1_path: from.image,
      img2_path: to.image,
      flow_path: from.flow,
      ...(from.occlusion && { occ_path: from.occlusion }),
      ...(isTwoWay && { flow_bw_path: to.flow }),
      ...(isTwoWay && to.occlusion && { occ_bw_path: to.occlusion }),
    },
  };
}
