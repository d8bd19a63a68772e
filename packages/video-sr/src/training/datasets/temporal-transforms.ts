/** MMagic's transforms that choose and order frames. They work on the files that the dataset listed. */
import { arrayOf, type DataSample } from '@limpid/core/contracts';
import { framesOf, isClip, stackFrames } from '@limpid/core/pixels';
import { type Component, defineComponent, unused } from '@limpid/core/registry';
import { keyList, probability } from '@limpid/engine/data';
import { LimpidError } from '@limpid/fileio/base';
import { z } from 'zod';

import { frameWindow, PADDINGS } from '../../frame-window.js';
import { drawRun, intervalList, pick, runRound } from './frame-runs.js';

const LIST_SUFFIX = '_frames';

const files = z.array(z.string());
const position = z.looseObject({
  frame_names: files,
  frame_index: z.int().optional(),
  num_input_frames: z.int().optional(),
  num_output_frames: z.int().optional(),
});

const mmagic = { kind: 'transform', scope: 'mmagic' } as const;

export const temporalTransforms: Component[] = [
  defineComponent({
    ...mmagic,
    name: 'GenerateSegmentIndices',
    options: z.strictObject({ intervalList, startIdx: unused, filenameTmpl: unused }),

    create: (given) => (sample, random) => {
      const { frame_names: names, num_input_frames: wanted } = positionOf(sample);
      const interval = random.choice(given.intervalList);
      const count = wanted ?? Math.ceil(names.length / interval);
      const frames = drawRun(names.length, { count, interval }, random);
      return withFrames(sample, frames, frames);
    },
  }),

  defineComponent({
    ...mmagic,
    name: 'GenerateFrameIndices',
    options: z.strictObject({ intervalList, framesPerClip: unused }),

    create: (given) => (sample, random) => {
      const { length, frame, count } = windowOf(sample);
      const run = runRound(frame, count, random.choice(given.intervalList));
      const frames = drawRun(length, run, random);
      return withFrames(sample, frames, [frames[Math.floor(count / 2)]]);
    },
  }),

  defineComponent({
    ...mmagic,
    name: 'GenerateFrameIndiceswithPadding',
    options: z.strictObject({ padding: z.enum(PADDINGS), filenameTmpl: unused }),

    create:
      ({ padding }) =>
      (sample) => {
        const { length, frame, count } = windowOf(sample);
        return withFrames(sample, frameWindow(frame, length, { frames: count, padding }), [frame]);
      },
  }),

  defineComponent({
    ...mmagic,
    name: 'TemporalReverse',
    options: z.strictObject({ keys: keyList, reverseRatio: probability.default(0.5) }),
    create:
      ({ keys, reverseRatio }) =>
      (sample, random) =>
        random.chance(reverseRatio) ? reorder(sample, keys, (all) => all.toReversed()) : sample,
  }),

  defineComponent({
    ...mmagic,
    name: 'MirrorSequence',
    options: z.strictObject({ keys: keyList }),
    create:
      ({ keys }) =>
      (sample) =>
        reorder(sample, keys, (all) => [...all, ...all.toReversed()]),
  }),
];

function positionOf({ meta }: DataSample): z.output<typeof position> {
  const { data } = position.safeParse(meta);
  if (!data) {
    throw new LimpidError('it chooses among the frames of a clip. Use it in a BasicFramesDataset.');
  }
  return data;
}

function windowOf(sample: DataSample): { length: number; frame: number; count: number } {
  const given = positionOf(sample);
  const { frame_index: frame, num_input_frames: count, num_output_frames: outputs = 1 } = given;
  if (frame === undefined || count === undefined || outputs !== 1) {
    throw new LimpidError(
      'it takes a window round one frame. Give the dataset num_input_frames, one output frame, and a depth of one more than its clips have, such as 2.',
    );
  }
  return { length: given.frame_names.length, frame, count };
}

/** Keeps `targets` of the ground truth's files, and `inputs` of every other folder's. */
function withFrames(
  { arrays, meta }: DataSample,
  inputs: readonly number[],
  targets: readonly number[],
): DataSample {
  const changed: Record<string, unknown> = { frame_names: pick(meta.frame_names ?? [], targets) };
  for (const [name, value] of Object.entries(meta)) {
    const { data: all } = files.safeParse(value);
    if (all && name.endsWith(LIST_SUFFIX)) {
      const key = name.slice(0, -LIST_SUFFIX.length);
      if (all.length !== meta.frame_names?.length) {
        throw new LimpidError(`the frames of "${key}" are chosen already, as by load_frames_list.`);
      }
      const kept = pick(all, key === 'gt' ? targets : inputs);
      Object.assign(changed, { [name]: kept, [`${key}_path`]: kept[0] });
    }
  }
  return { arrays, meta: { ...meta, ...changed } };
}

/** A key names a loaded clip, or as `KEY_path` the files that are yet to be loaded. */
function reorder(
  sample: DataSample,
  keys: readonly string[],
  order: <Item>(all: readonly Item[]) => Item[],
): DataSample {
  const arrays = { ...sample.arrays };
  const meta: Record<string, unknown> = { ...sample.meta };

  for (const key of keys) {
    const list = key.replace(/_path$/, LIST_SUFFIX);
    const { data: paths } = files.safeParse(meta[list]);
    if (paths) {
      meta[list] = order(paths);
    } else if (isClip(arrayOf(sample, key))) {
      arrays[key] = stackFrames(order(framesOf(arrays[key])));
    } else {
      throw new LimpidError(`"${key}" is one image, not a clip.`);
    }

    if (/^gt(_path)?$/.test(key) && sample.meta.frame_names) {
      meta.frame_names = order(sample.meta.frame_names);
    }
  }
  return { arrays, meta };
}
