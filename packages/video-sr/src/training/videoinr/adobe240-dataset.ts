/** VideoINR's training set. It is named after Adobe240, and reads any clips of a high frame rate. */
import { posix } from 'node:path';

import type { DataSample, PixelArray } from '@limpid/core/contracts';
import { framesOf, orient, stackFrames } from '@limpid/core/pixels';
import { defineComponent } from '@limpid/core/registry';
import { backendArguments, type Dataset, measureImages, range } from '@limpid/engine/data';
import { LimpidError } from '@limpid/fileio/base';
import { Random } from '@limpid/ops/random';
import { cropOptions, drawOrientation } from '@limpid/sr/training';
import { z } from 'zod';

import { PYRAMID_MULTIPLE } from '../../networks/pcd/feature-pyramid.js';
import {
  type ClipGroup,
  describeClips,
  indexFrames,
  listClipGroups,
} from '../datasets/clip-groups.js';
import { readClip } from '../datasets/clip-reading.js';
import { frameCount, pick } from '../datasets/frame-runs.js';
import { drawLowLight, lowLightOptions } from './low-light.js';
import { cutResized, drawPatch, type Patch, shrinkRegion, type Sides } from './patches.js';

const options = z
  .strictObject({
    name: z.string().optional(),
    datarootGt: z.string(),
    /** The same clips, at their size or a whole fraction of it, to make the inputs from. */
    datarootLq: z.string().optional(),
    metaInfoFile: z.string().optional(),
    ioBackend: backendArguments,
    /** A range is drawn from once for each batch. */
    scale: range(z.number().min(1)).prefault(4),
    /** Targets are the frames made this many times smaller, which hides their compression. */
    shrink: z.int().positive().default(2),
    /** Without it, samples are whole frames. */
    lqSize: z.int().positive().multipleOf(PYRAMID_MULTIPLE).optional(),
    /** How many frames apart the two inputs are. */
    interval: frameCount.default(8),
    /** How many frames apart samples start. */
    stride: z.int().positive().default(1),
    /** How many frames, from the first input to the second, are drawn as targets. By default, all. */
    numTargets: z.int().positive().optional(),
    useHflip: cropOptions.useHflip,
    useRot: cropOptions.useRot,
    lowLight: lowLightOptions.optional(),
  })
  .refine(({ numTargets = 1, interval }) => numTargets <= interval + 1, {
    path: ['numTargets'],
    error: 'must be at most interval + 1, the number of frames from one input to the other.',
  });

type Options = z.output<typeof options>;

export const adobe240Dataset = defineComponent({
  kind: 'dataset',
  scope: 'videoinr',
  name: 'Adobe240Dataset',
  options,

  async create(given): Promise<Dataset> {
    const { datarootGt, datarootLq = datarootGt, interval, ioBackend: backendArgs } = given;
    const found = await listClipGroups(
      { gt: datarootGt, img: datarootLq },
      { listFile: given.metaInfoFile, backendArgs },
    );

    const short = found.clips.filter(({ length }) => length <= interval);
    const tooShort = `A sample spans ${interval + 1} frames, which is too many for ${describeClips(short)}.`;
    const clips = found.clips
      .filter(({ length }) => length > interval)
      .map((clip) => ({ ...clip, chosen: startsIn(clip, given) }));
    if (clips.length === 0) {
      throw new LimpidError(`${datarootGt}: ${tooShort} Lower interval, or use longer clips.`);
    }

    const starts = indexFrames(clips);
    return {
      length: starts.length,
      name: given.name,
      notes: [...found.notes, ...(short.length > 0 ? [`${tooShort} They are left out.`] : [])],
      verify: () => verifySizes(clips, given),

      sample(index, random, ofBatch = random) {
        const { clip, frame } = starts.at(index);
        return drawSample(clip, frame, ofBatch.uniform(...given.scale), given, random);
      },
    };
  },
});

function startsIn({ length, chosen }: ClipGroup, { interval, stride }: Options): number[] {
  const frames = chosen ?? Array.from({ length }, (_, frame) => frame);
  return frames.filter((frame, place) => place % stride === 0 && frame + interval < length);
}

async function drawSample(
  clip: ClipGroup,
  start: number,
  scale: number,
  given: Options,
  random: Random,
): Promise<DataSample> {
  const { interval, numTargets, lowLight, ioBackend: backendArgs } = given;
  const steps = Array.from(
    random
      .permutation(interval + 1)
      .slice(0, numTargets)
      .sort(),
  );
  const inputFiles = pick(clip.frames.img, [start, start + interval]);
  const targetFiles = steps.map((step) => clip.frames.gt[start + step]);
  const [inputs, targets] = await Promise.all(
    [inputFiles, targetFiles].map(async (files) =>
      framesOf(await readClip(files, { backendArgs })),
    ),
  );

  const { region, input, target, inputFactor } = planPatch(
    { uri: targetFiles[0].uri, sides: sidesOf(targets[0]) },
    { uri: inputFiles[0].uri, sides: sidesOf(inputs[0]) },
    { ...given, scale },
    random,
  );
  const darken = lowLight && drawLowLight(inputs[0], lowLight, random);
  const orientation = drawOrientation(given, random);

  const img = inputs
    .map((frame) => cutResized(frame, shrinkRegion(region, inputFactor), input, darken))
    .map((frame) => (darken ? clamped(frame) : frame));
  const gt = targets.map((frame) => cutResized(frame, region, target));
  const join = (frames: PixelArray[]): PixelArray =>
    stackFrames(frames.map((frame) => orient(frame, orientation)));

  return {
    arrays: { img: join(img), gt: join(gt) },
    meta: {
      key: posix.join(clip.name, clip.frames.gt[start].name),
      clip: clip.name || undefined,
      frame_names: targetFiles.map(({ name }) => name),
      times: steps.map((step) => step / interval),
      gt_path: targetFiles[0].uri,
      img_path: inputFiles[0].uri,
    },
  };
}

interface SizedFile {
  readonly uri: string;
  readonly sides: Sides;
}

function planPatch(
  truth: SizedFile,
  source: SizedFile,
  { scale, shrink, lqSize }: Pick<Options, 'shrink' | 'lqSize'> & { scale: number },
  random: Random,
): Patch & { inputFactor: number } {
  const inputFactor = Math.round(truth.sides[0] / source.sides[0]);
  const fits = truth.sides.every((side, i) => Math.abs(side / inputFactor - source.sides[i]) < 1);
  if (!fits || inputFactor > shrink * scale) {
    const describe = ({ uri, sides }: SizedFile): string => `${uri} is ${sides[1]}×${sides[0]}`;
    throw new LimpidError(
      `${describe(source)} and ${describe(truth)}. Give dataroot_lq frames of the same size, ` +
        `or smaller by a whole factor of at most ${Math.floor(shrink * scale)}.`,
    );
  }

  try {
    return {
      ...drawPatch(truth.sides, { scale, shrink, inputFactor, lqSize }, random),
      inputFactor,
    };
  } catch (cause) {
    throw cause instanceof LimpidError
      ? new LimpidError(`${truth.uri}: ${cause.message}`, { cause })
      : cause;
  }
}

/** Plans a patch of each clip's first frame, at both ends of the range of scales. */
async function verifySizes(clips: readonly ClipGroup[], given: Options): Promise<void> {
  const measure = async (key: string): Promise<SizedFile[]> => {
    const uris = clips.map(({ frames }) => frames[key][0].uri);
    const sizes = await measureImages(uris, given.ioBackend);
    return sizes.map(({ height, width }, i) => ({ uri: uris[i], sides: [height, width] }));
  };
  const [truths, sources] = [await measure('gt'), await measure('img')];

  for (const [index, truth] of truths.entries()) {
    for (const scale of given.scale) {
      planPatch(truth, sources[index], { ...given, scale }, new Random(0));
    }
  }
}

function sidesOf({ shape: [height, width] }: PixelArray): Sides {
  return [height, width];
}

/** As a file would hold it. */
function clamped({ shape, data }: PixelArray): PixelArray {
  return { shape, data: data.map((value) => Math.min(Math.max(value, 0), 1)) };
}
