import { posix } from 'node:path';

import type { SampleMeta } from '@limpid/core/contracts';
import { componentConfig, defineComponent, unused } from '@limpid/core/registry';
import {
  backendArguments,
  buildPipeline,
  type Dataset,
  indexSelection,
  selectIndices,
  underRoot,
} from '@limpid/engine/data';
import { didYouMean, LimpidError, listSome } from '@limpid/fileio/base';
import { z } from 'zod';

import {
  type ClipGroup,
  describeClips,
  indexFrames,
  listClipGroups,
  verifySizes,
} from './clip-groups.js';
import { type ListedFrame, splitFramePath } from './clip-listing.js';
import { frameCount } from './frame-runs.js';
import { partitionOptions } from './reds-partitions.js';

/** With more, as Vimeo-90K has, their scores would bury the total. */
const MOST_SCORED_CLIPS = 100;

const options = z.strictObject({
  dataRoot: z.string().default(''),
  dataPrefix: z.record(z.string(), z.string()).default({ img: '' }),
  annFile: z.string().default(''),
  searchKey: z.string().optional(),
  /** A sample is for a clip at the depth of the clips' folders, and for a frame at one more. */
  depth: z.int().positive().default(1),
  numInputFrames: frameCount.optional(),
  numOutputFrames: frameCount.optional(),
  /** Uses no more of a clip than this. */
  fixedSeqLen: z.int().positive().optional(),
  loadFramesList: z.record(z.string(), z.array(z.string()).min(1)).default({}),
  /** Frames pair by their order. */
  filenameTmpl: unused,
  backendArgs: backendArguments,
  indices: indexSelection,
  metainfo: z.record(z.string(), z.unknown()).default({}),
  ...partitionOptions,
  pipeline: z.array(componentConfig).default([]),
});

type Options = z.output<typeof options>;

/**
 * Folders of clips with equal names. A sample starts as the files of a whole clip, in `KEY_frames`.
 * Its pipeline chooses among them and loads them.
 */
export const basicFramesDataset = defineComponent({
  kind: 'dataset',
  scope: 'mmagic',
  name: 'BasicFramesDataset',
  options,

  async create(given, context): Promise<Dataset> {
    const { dataRoot, annFile, backendArgs, metainfo } = given;
    const pipeline = buildPipeline(given.pipeline, context);
    const found = await listClipGroups(rootsOf(given), {
      listFile: annFile && underRoot(dataRoot, annFile),
      partition: given,
      mayHaveOnlyCentre: 'gt' in given.loadFramesList,
      backendArgs,
    });

    const clips = found.clips.map((clip) => shortened(clip, given.fixedSeqLen));
    const isByFrame = clips.every(({ name }) => name.split('/').length < given.depth);
    const anchors = isByFrame
      ? indexFrames(clips)
      : { length: clips.length, at: (index: number) => ({ clip: clips[index], frame: undefined }) };
    const chosen = selectIndices(
      Array.from({ length: anchors.length }, (_, index) => index),
      given.indices,
    );

    return {
      length: chosen.length,
      name: typeof metainfo.dataset_type === 'string' ? metainfo.dataset_type : undefined,
      notes: [...found.notes, ...notesOnLengths(found.clips, given)],

      async verify() {
        clips.forEach((clip) => filesOf(clip, given));
        await verifySizes(clips, { backendArgs });
      },

      async sample(index, random) {
        const { clip, frame } = anchors.at(chosen[index]);
        const meta: SampleMeta = {
          ...metainfo,
          ...filesOf(clip, given),
          key: keyOf(clip, frame),
          clip: clips.length <= MOST_SCORED_CLIPS ? clip.name || undefined : undefined,
          frame_index: frame,
          num_input_frames: wantsWholeClips(given) ? undefined : given.numInputFrames,
          num_output_frames: given.numOutputFrames,
        };
        return pipeline({ arrays: {}, meta }, random);
      },
    };
  },
});

function rootsOf(given: Options): Record<string, string> {
  const { dataRoot, dataPrefix, searchKey, loadFramesList } = given;
  const keys = Object.keys(dataPrefix);
  const first = searchKey ?? keys[0] ?? 'img';

  const unknown = [first, ...Object.keys(loadFramesList)].find((key) => !keys.includes(key));
  if (unknown !== undefined) {
    throw new LimpidError(
      `data_prefix has no folder for "${unknown}".${didYouMean(unknown, keys)}`,
    );
  }
  return Object.fromEntries(
    [first, ...keys].map((key) => [key, underRoot(dataRoot, dataPrefix[key])]),
  );
}

/** MMagic's recipes ask for all of a clip by stating REDS's length twice. */
function wantsWholeClips({ numInputFrames, fixedSeqLen, depth }: Options): boolean {
  return depth === 1 && fixedSeqLen !== undefined && numInputFrames === fixedSeqLen;
}

function shortened(clip: ClipGroup, most = Infinity): ClipGroup {
  if (clip.length <= most) {
    return clip;
  }
  const frames = Object.entries(clip.frames).map(
    ([key, all]) => [key, all.slice(0, most)] as const,
  );
  const chosen = clip.chosen?.filter((frame) => frame < most);
  return { name: clip.name, length: most, frames: Object.fromEntries(frames), chosen };
}

function notesOnLengths(clips: readonly ClipGroup[], given: Options): string[] {
  const { fixedSeqLen = Infinity, numInputFrames = 1 } = given;
  const long = clips.filter(({ length }) => length > fixedSeqLen);
  const short = wantsWholeClips(given) ? [] : clips.filter(({ length }) => length < numInputFrames);
  return [
    long.length > 0 &&
      `fixed_seq_len takes only the first ${fixedSeqLen} frames of ${describeClips(long)}.`,
    short.length > 0 &&
      `num_input_frames is ${numInputFrames}, so shorter clips repeat frames: ${describeClips(short)}.`,
  ].filter((note) => note !== false);
}

function keyOf({ name, frames }: ClipGroup, frame: number | undefined): string {
  const [first] = Object.values(frames);
  return frame === undefined ? name || 'clip' : posix.join(name, first[frame].name);
}

/** `KEY_frames` and `KEY_path` for each folder, and the names of the ground truth's frames. */
function filesOf(clip: ClipGroup, { loadFramesList }: Options): SampleMeta {
  const lists = Object.entries(clip.frames).map(
    ([key, all]) => [key, named(all, loadFramesList[key])] as const,
  );
  const entries = lists.flatMap(([key, frames]): [string, unknown][] => [
    [`${key}_frames`, frames.map(({ uri }) => uri)],
    [`${key}_path`, frames[0].uri],
  ]);
  const [, scored] = lists.find(([key]) => key === 'gt') ?? lists[0];
  return { ...Object.fromEntries(entries), frame_names: scored.map(({ name }) => name) };
}

function named(all: readonly ListedFrame[], files = ['all']): readonly ListedFrame[] {
  if (files.includes('all')) {
    return all;
  }
  const names = files.map((file) => splitFramePath(`./${file}`).frame);
  const missing = files.filter((_, index) => !all.some(({ name }) => name === names[index]));
  if (missing.length > 0) {
    throw new LimpidError(
      `load_frames_list names ${listSome(missing)}, but the clip of ${all[0].uri} has no such frames. Write [all] to take those that it has.`,
    );
  }
  return all.filter(({ name }) => names.includes(name));
}
