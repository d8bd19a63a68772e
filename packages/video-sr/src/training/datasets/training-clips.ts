/** BasicSR's training sets. They are named after REDS and Vimeo-90K, and read any paired clips. */
import { posix } from 'node:path';

import { type Component, defineComponent, unused } from '@limpid/core/registry';
import { backendArguments, type Dataset } from '@limpid/engine/data';
import type { Random } from '@limpid/ops/random';
import { cropOptions, cropPair, drawOrientation } from '@limpid/sr/training';
import { z } from 'zod';

import {
  type ClipGroup,
  type ClipGroupOptions,
  describeClips,
  type FoundClips,
  indexFrames,
  listClipGroups,
  verifySizes,
} from './clip-groups.js';
import { readClip } from './clip-reading.js';
import { drawRun, frameCount, intervalList, pick, runRound, spanOf } from './frame-runs.js';
import { partitionOptions } from './reds-partitions.js';

const shared = z.strictObject({
  name: z.string().optional(),
  datarootGt: z.string(),
  datarootLq: z.string(),
  /** No network here reads flows that were estimated beforehand. */
  datarootFlow: unused,
  metaInfoFile: z.string().optional(),
  ioBackend: backendArguments,
  ...cropOptions,
  gtSize: z.int().positive(),
  numFrame: frameCount,
  intervalList,
  randomReverse: z.boolean().default(false),
  phase: z.enum(['train', 'val', 'test']).optional(),
});

const oddCount = frameCount.refine(
  (count) => count % 2 === 1,
  'a window needs an odd number of frames, to have a middle one',
);

type Options = z.output<typeof shared>;

/** The frames of one sample. Without `target`, each has its ground truth. */
interface Draw {
  readonly clip: ClipGroup;
  readonly frames: readonly number[];
  readonly target?: number;
}

const basicsr = { kind: 'dataset', scope: 'basicsr' } as const;

export const trainingClips: Component[] = [
  defineComponent({
    ...basicsr,
    name: 'REDSDataset',
    options: shared.extend({
      ...partitionOptions,
      numFrame: oddCount,
      borderMode: z.boolean().default(false),
    }),

    async create(given) {
      const found = await findClips(given, { partition: given });
      const frames = indexFrames(found.clips);
      return datasetOf(given, found, frames.length, (index, random) => {
        const { clip, frame } = frames.at(index);
        return given.borderMode
          ? drawFromTarget(clip, frame, given, random)
          : drawWindow(clip, frame, given, random);
      });
    },
  }),

  defineComponent({
    ...basicsr,
    name: 'REDSRecurrentDataset',
    options: shared.extend(partitionOptions),

    async create(given) {
      const found = await findClips(given, { partition: given });
      const frames = indexFrames(found.clips);
      return datasetOf(given, found, frames.length, (index, random) => {
        const { clip, frame } = frames.at(index);
        return { clip, frames: drawClip(clip, frame, given, random) };
      });
    },
  }),

  defineComponent({
    ...basicsr,
    name: 'Vimeo90KDataset',
    options: shared.extend({ numFrame: oddCount }),

    async create(given) {
      const found = await findClips(given, { pickled: 'clips', mayHaveOnlyCentre: true });
      return datasetOf(given, found, found.clips.length, (index, random) => {
        const clip = found.clips[index];
        const draw = drawWindow(clip, Math.floor(clip.length / 2), given, random);
        return clip.frames.gt.length === 1 ? { ...draw, target: 0 } : draw;
      });
    },
  }),

  defineComponent({
    ...basicsr,
    name: 'Vimeo90KRecurrentDataset',
    options: shared.extend({
      /** With -1, as many as the shortest clip has. */
      numFrame: z.union([frameCount, z.literal(-1)]).default(-1),
      flipSequence: z.boolean().default(false),
    }),

    async create(given) {
      const found = await findClips(given, { pickled: 'clips' });
      const shortest = found.clips.reduce((least, { length }) => Math.min(least, length), Infinity);
      const options = { ...given, numFrame: given.numFrame > 0 ? given.numFrame : shortest };

      return datasetOf(options, found, found.clips.length, (index, random) => {
        const clip = found.clips[index];
        const frames = drawClip(clip, undefined, options, random);
        return { clip, frames: given.flipSequence ? [...frames, ...frames.toReversed()] : frames };
      });
    },
  }),
];

function findClips(
  { datarootGt, datarootLq, metaInfoFile, ioBackend }: Options,
  options: ClipGroupOptions,
): Promise<FoundClips> {
  return listClipGroups(
    { gt: datarootGt, img: datarootLq },
    { ...options, listFile: metaInfoFile, backendArgs: ioBackend },
  );
}

function drawWindow(clip: ClipGroup, centre: number, options: Options, random: Random): Draw {
  const run = runRound(centre, options.numFrame, random.choice(options.intervalList));
  const frames = drawRun(clip.length, run, random);
  const target = frames[Math.floor(frames.length / 2)];
  return { clip, frames: perhapsReversed(frames, options, random), target };
}

/** EDVR's `border_mode`, for a network that restores the first frame of its window. */
function drawFromTarget(clip: ClipGroup, first: number, options: Options, random: Random): Draw {
  const frames = drawClip(clip, first, options, random);
  return { clip, frames, target: frames[0] };
}

function drawClip(
  clip: ClipGroup,
  first: number | undefined,
  options: Options,
  random: Random,
): number[] {
  const run = { count: options.numFrame, interval: random.choice(options.intervalList), first };
  return perhapsReversed(drawRun(clip.length, run, random), options, random);
}

function perhapsReversed(frames: number[], { randomReverse }: Options, random: Random): number[] {
  return randomReverse && random.chance(0.5) ? frames.toReversed() : frames;
}

function datasetOf(
  options: Options,
  { clips, notes }: FoundClips,
  length: number,
  draw: (index: number, random: Random) => Draw,
): Dataset {
  const { scale, gtSize, ioBackend: backendArgs } = options;
  const span = spanOf(options.numFrame, Math.max(...options.intervalList));
  const short = clips.filter((clip) => clip.length < span);
  const note = `A sample spans up to ${span} frames, so shorter clips play forwards and backwards: ${describeClips(short)}.`;

  return {
    length,
    name: options.name,
    notes: short.length > 0 ? [...notes, note] : notes,
    verify: () => verifySizes(clips, { scale, gtSize, backendArgs }),

    async sample(index, random) {
      const { clip, frames, target } = draw(index, random);
      const truth = pick(clip.frames.gt, target === undefined ? frames : [target]);
      const inputs = pick(clip.frames.img, frames);
      const [img, gt] = await Promise.all(
        [inputs, truth].map((each) => readClip(each, { backendArgs })),
      );

      return {
        arrays: cropPair({ img, gt }, options, random, drawOrientation(options, random)),
        meta: {
          key: posix.join(clip.name, truth[0].name),
          scale,
          gt_path: truth[0].uri,
          img_path: inputs[0].uri,
        },
      };
    },
  };
}
