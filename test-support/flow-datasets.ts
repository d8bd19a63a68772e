// Tiny optical flow datasets in the real layouts. Frame n is a smooth pattern moved n times by
// STEP, so every flow file is true to its frames.
import { join } from 'node:path';

import { type FlowField, writeFlow } from '@limpid/fileio/flow';
import { Image } from '@limpid/fileio/image';
import { writeBytes } from '@limpid/fileio/storage';

import { paint } from './images.js';

export const STEP = [2.5, -1.25] as const;

/** What a file holds: a frame's number, flow forwards or backwards, or a mask. */
type Content = number | 'future' | 'past' | 'sparse' | 'occlusion';
type Files = Record<string, Content>;

const digits = (number: number, count: number) => String(number).padStart(count, '0');

function kitti(frames: string) {
  return (pair: number): Files => ({
    [`training/${frames}/${digits(pair, 6)}_10.png`]: pair,
    [`training/${frames}/${digits(pair, 6)}_11.png`]: pair + 1,
    [`training/flow_occ/${digits(pair, 6)}_10.png`]: 'sparse',
  });
}

/** The files of each combination of the choices. */
function forEach(choices: string[][], files: (...chosen: string[]) => Files): Files {
  const combinations = choices.reduce<string[][]>(
    (earlier, next) => earlier.flatMap((start) => next.map((choice) => [...start, choice])),
    [[]],
  );
  return Object.assign({}, ...combinations.map((chosen) => files(...chosen))) as Files;
}

const LAYOUTS = {
  FlyingChairs: (pair: number): Files =>
    forEach([[digits(2 * pair + 1, 5), digits(2 * pair + 2, 5)]], (name) => ({
      [`data/${name}_img1.ppm`]: pair,
      [`data/${name}_img2.ppm`]: pair + 1,
      [`data/${name}_flow.flo`]: 'future',
    })),

  FlyingChairsOcc: (pair: number): Files =>
    forEach([[digits(2 * pair + 1, 5), digits(2 * pair + 2, 5)]], (name) => ({
      [`data/${name}_img1.png`]: pair,
      [`data/${name}_img2.png`]: pair + 1,
      [`data/${name}_flow.flo`]: 'future',
      [`data/${name}_flow_b.flo`]: 'past',
      [`data/${name}_occ1.png`]: 'occlusion',
      [`data/${name}_occ2.png`]: 'occlusion',
    })),

  ChairsSDHom: (pair: number): Files =>
    forEach([['train', 'test']], (split) => ({
      [`data/${split}/t0/${digits(pair, 5)}.png`]: pair,
      [`data/${split}/t1/${digits(pair, 5)}.png`]: pair + 1,
      [`data/${split}/flow/${digits(pair, 5)}.pfm`]: 'future',
    })),

  FlyingThings3D: (pair: number): Files =>
    forEach(
      [
        ['TRAIN', 'TEST'],
        ['left', 'right'],
        [`${pair}`, `${pair + 1}`],
      ],
      (split, side, n) => {
        const frame = digits(6 + Number(n), 4);
        const flows = `optical_flow/${split}/A/0000`;
        const ending = `${frame}_${side[0].toUpperCase()}.pfm`;
        return {
          [`frames_cleanpass/${split}/A/0000/${side}/${frame}.png`]: Number(n),
          [`frames_finalpass/${split}/A/0000/${side}/${frame}.png`]: Number(n),
          [`${flows}/into_future/${side}/OpticalFlowIntoFuture_${ending}`]: 'future',
          [`${flows}/into_past/${side}/OpticalFlowIntoPast_${ending}`]: 'past',
        };
      },
    ),

  FlyingThings3DSubset: (pair: number): Files =>
    forEach(
      [
        ['train', 'val'],
        ['left', 'right'],
      ],
      (split, side) => {
        const [first, second] = [digits(pair, 7), digits(pair + 1, 7)];
        return {
          [`${split}/image_clean/${side}/${first}.png`]: pair,
          [`${split}/image_clean/${side}/${second}.png`]: pair + 1,
          [`${split}/flow/${side}/into_future/${first}.flo`]: 'future',
          [`${split}/flow/${side}/into_past/${second}.flo`]: 'past',
          [`${split}/flow_occlusions/${side}/into_future/${first}.png`]: 'occlusion',
          [`${split}/flow_occlusions/${side}/into_past/${second}.png`]: 'occlusion',
        };
      },
    ),

  Sintel: (pair: number, scenes: string[]): Files =>
    forEach([['clean', 'final'], scenes], (pass, scene) => {
      const [first, second] = [1, 2].map((n) => `${scene}/frame_${digits(pair + n, 4)}`);
      return {
        [`training/${pass}/${first}.png`]: pair,
        [`training/${pass}/${second}.png`]: pair + 1,
        [`training/flow/${first}.flo`]: 'future',
        [`training/occlusions/${first}.png`]: 'occlusion',
      };
    }),

  KITTI2012: kitti('colored_0'),
  KITTI2015: kitti('image_2'),

  HD1K: (pair: number): Files =>
    forEach([[`${pair}`, `${pair + 1}`]], (n) => ({
      [`hd1k_input/image_2/000000_${digits(10 + Number(n), 4)}.png`]: Number(n),
      [`hd1k_flow_gt/flow_occ/000000_${digits(10 + Number(n), 4)}.png`]: 'sparse',
    })),
};

export type FlowLayout = keyof typeof LAYOUTS;
export const FLOW_LAYOUTS = Object.keys(LAYOUTS) as FlowLayout[];

/** A smooth colour pattern, from 0 to 255, that is defined between the pixels too. */
export function patternAt(x: number, y: number, channel: number): number {
  return (
    127.5 +
    60 * Math.sin(0.19 * x + 0.07 * y + 2 * channel) +
    60 * Math.cos(0.17 * y - 0.05 * x * (channel + 1))
  );
}

/** Writes `pairs` pairs for each split, pass, camera and scene that the layout has. */
export async function writeFlowDataset(
  layout: FlowLayout,
  root: string,
  { width = 24, height = 16, pairs = 2, scenes = ['alley_1'] } = {},
): Promise<string> {
  const each = Array.from({ length: pairs }, (_, pair) => LAYOUTS[layout](pair, scenes));
  for (const [name, content] of Object.entries(Object.assign({}, ...each) as Files)) {
    await writeContent(join(root, name), content, width, height);
  }
  if (layout.startsWith('FlyingChairs')) {
    await writeBytes(join(root, 'FlyingChairs_train_val.txt'), '1\n2\n'.repeat(pairs));
  }
  return root;
}

function writeContent(path: string, content: Content, width: number, height: number) {
  if (typeof content === 'number') {
    const moved = (x: number, y: number, channel: number) =>
      Math.round(patternAt(x - content * STEP[0], y - content * STEP[1], channel));
    return new Image(paint(width, height, 3, moved)).save(path);
  }
  if (content === 'occlusion') {
    return new Image(paint(width, height, 1, (x: number) => (x < width / 4 ? 255 : 0))).save(path);
  }

  const sign = content === 'past' ? -1 : 1;
  const data = Float32Array.from({ length: 2 * width * height }, (_, i) => sign * STEP[i % 2]);
  const valid = Uint8Array.from({ length: width * height }, (_, i) => (i % 3 === 0 ? 0 : 1));
  const field: FlowField = { width, height, data, ...(content === 'sparse' && { valid }) };
  return writeFlow(path, field);
}
