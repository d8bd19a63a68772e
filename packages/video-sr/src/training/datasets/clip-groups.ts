/** Pairs the clips of several folders, such as the inputs and their ground truth. */
import {
  checkScale,
  describeSize,
  firstAbove,
  measureImages,
  usualScale,
} from '@limpid/engine/data';
import { LimpidError, listSome } from '@limpid/fileio/base';
import type { BackendArgs } from '@limpid/fileio/storage';

import { type NamedClip, readClipList } from './clip-list-file.js';
import { clipKey, listClips, type ListedClip, type ListedFrame } from './clip-listing.js';
import { isInPartition, type Partition } from './reds-partitions.js';

export interface ClipGroup {
  readonly name: string;
  /** How many frames it has. */
  readonly length: number;
  /** By the key of the folder. Frames pair by their order, whatever they are called. */
  readonly frames: Readonly<Record<string, readonly ListedFrame[]>>;
  /** The frames that samples are for, where a list names only some. */
  readonly chosen?: readonly number[] | undefined;
}

export interface ClipGroupOptions {
  /** Names the clips. Without it, every folder must hold the same ones. */
  readonly listFile?: string | undefined;
  /** Whether `gt` may hold only each clip's middle frame, as Vimeo-90K's databases do. */
  readonly mayHaveOnlyCentre?: boolean;
  /** What the keys of a pickled list name. By default, frames. */
  readonly pickled?: 'frames' | 'clips';
  readonly partition?: Partition;
  readonly backendArgs?: BackendArgs | undefined;
}

export interface FoundClips {
  readonly clips: readonly ClipGroup[];
  readonly notes: readonly string[];
}

/** `roots` has a folder or an LMDB for each key. The first one gives the clips' names. */
export async function listClipGroups(
  roots: Readonly<Record<string, string>>,
  options: ClipGroupOptions = {},
): Promise<FoundClips> {
  const { listFile, pickled = 'frames', partition = {}, backendArgs } = options;
  const keeps = (name: string): boolean => isInPartition(name, partition);
  const listed = listFile ? await readClipList(listFile, pickled, backendArgs) : undefined;
  const wanted = listed && [...listed.keys()].filter(keeps);

  const contents = new Map<string, Map<string, ListedClip>>();
  for (const root of new Set(Object.values(roots))) {
    const clips = await listClips(root, { names: wanted, backendArgs });
    if (clips.length === 0 && !listed) {
      throw new LimpidError(`${root} has no frames. Give each clip a folder of images in it.`);
    }
    contents.set(
      root,
      byKey(
        clips.filter(({ name }) => keeps(name)),
        root,
      ),
    );
  }

  const [first] = contents.values();
  const names = wanted ?? [...first.values()].map(({ name }) => name);
  refuseUnpaired(contents, listFile ? { source: listFile, names } : undefined);
  if (names.length === 0) {
    throw new LimpidError(
      `val_partition ${partition.valPartition} leaves none of the clips of ${listFile || Object.values(roots)[0]}. Remove it to use them all.`,
    );
  }

  const clips = names.map((name) => {
    const frames = Object.entries(roots).map(
      ([key, root]) => [key, contents.get(root)!.get(clipKey(name))!.frames] as const,
    );
    const length = Math.max(...frames.map(([, each]) => each.length));
    const clip = { name, length, frames: Object.fromEntries(frames) };
    return { ...clip, chosen: chosenFrames(clip, listed?.get(name), listFile) };
  });
  refuseUneven(clips, roots, options);
  clips.forEach(refuseSlipped);

  const misstated = clips.filter(
    ({ name, length }) => (listed?.get(name)?.length ?? length) !== length,
  );
  const note = `${listFile} gives another length for ${describeClips(misstated)}. The files decide.`;
  return { clips, notes: misstated.length > 0 ? [note] : [] };
}

/** Numbers the frames that samples are for, through all the clips. */
export function indexFrames(clips: readonly ClipGroup[]): {
  readonly length: number;
  at(index: number): { clip: ClipGroup; frame: number };
} {
  let length = 0;
  const ends = clips.map((clip) => (length += clip.chosen?.length ?? clip.length));
  return {
    length,
    at(index) {
      const place = firstAbove(ends, index);
      const clip = clips[place];
      const within = index - (place > 0 ? ends[place - 1] : 0);
      return { clip, frame: clip.chosen?.[within] ?? within };
    },
  };
}

/** Checks the first frame of each clip. Without `scale`, clips are held to the one that most have. */
export async function verifySizes(
  clips: readonly ClipGroup[],
  {
    scale,
    gtSize = 0,
    backendArgs,
  }: {
    scale?: number | undefined;
    gtSize?: number | undefined;
    backendArgs?: BackendArgs | undefined;
  },
): Promise<void> {
  if (!['img', 'gt'].every((key) => key in clips[0].frames)) {
    return;
  }
  const firstFrames = (key: string): string[] => clips.map(({ frames }) => frames[key][0].uri);
  const inputs = await measureImages(firstFrames('img'), backendArgs);
  const targets = await measureImages(firstFrames('gt'), backendArgs);
  checkScale(inputs, targets, scale ?? usualScale(inputs, targets));

  const small = targets.filter(({ width, height }) => Math.min(width, height) < gtSize);
  if (small.length > 0) {
    throw new LimpidError(
      `gt_size is ${gtSize}, which is too large for ${listSome(small.map(describeSize), 3)}. Lower it or remove the clips.`,
    );
  }
}

export function describeClips(clips: readonly ClipGroup[]): string {
  const frames = (length: number): string => (length === 1 ? '1 frame' : `${length} frames`);
  return listSome(
    clips.map(({ name, length }) => `${name || 'the clip'} (${frames(length)})`),
    3,
  );
}

function byKey(clips: readonly ListedClip[], root: string): Map<string, ListedClip> {
  const found = new Map<string, ListedClip>();
  for (const clip of clips) {
    const rival = found.get(clipKey(clip.name));
    if (rival) {
      throw new LimpidError(
        `${root}: the clips ${rival.name} and ${clip.name} cannot be told apart. Rename one.`,
      );
    }
    found.set(clipKey(clip.name), clip);
  }
  return found;
}

function refuseUnpaired(
  contents: ReadonlyMap<string, ReadonlyMap<string, ListedClip>>,
  list: { source: string; names: readonly string[] } | undefined,
): void {
  const sources = list
    ? [list]
    : [...contents].map(([source, clips]) => ({
        source,
        names: [...clips.values()].map(({ name }) => name),
      }));

  for (const { source, names } of sources) {
    for (const [root, clips] of contents) {
      const missing = names.filter((name) => !clips.has(clipKey(name))).map((name) => name || '.');
      if (missing.length > 0) {
        const subject = missing.length === 1 ? '1 clip' : `${missing.length} clips`;
        const advice = list
          ? 'Correct the list, or leave it out to use every clip.'
          : 'Check both paths.';
        throw new LimpidError(
          `${root} lacks ${subject} of ${source}: ${listSome(missing)}. ${advice}`,
        );
      }
    }
  }
}

function refuseUneven(
  clips: readonly ClipGroup[],
  roots: Readonly<Record<string, string>>,
  { mayHaveOnlyCentre = false }: ClipGroupOptions,
): void {
  const keys = Object.keys(roots);
  const fits = ({ frames, length }: ClipGroup, key: string): boolean =>
    frames[key].length === length || (mayHaveOnlyCentre && key === 'gt' && frames.gt.length === 1);

  const uneven = clips
    .filter((clip) => !keys.every((key) => fits(clip, key)))
    .map(({ name, frames }) => `${name} (${keys.map((key) => frames[key].length).join(' and ')})`);
  if (uneven.length > 0) {
    throw new LimpidError(
      `${Object.values(roots).join(' and ')} have different numbers of frames for ${listSome(uneven, 3)}. Each input needs its ground truth.`,
    );
  }
}

/** Folders may name their frames differently. But where the names agree in part, a frame is missing. */
function refuseSlipped({ frames, length }: ClipGroup): void {
  const lists = Object.values(frames);
  const whole = lists.find((each) => each.length === length)!;

  for (const other of lists) {
    const isCentreOnly = other.length < length;
    const partners = isCentreOnly ? [whole[Math.floor(length / 2)]] : whole;
    const odd = other.findIndex(({ name }, index) => name !== partners[index].name);
    const areNamedAlike = isCentreOnly
      ? whole.some(({ name }) => name === other[0].name)
      : other.some(({ name }, index) => name === whole[index].name);

    if (odd >= 0 && areNamedAlike) {
      throw new LimpidError(
        `${other[odd].uri} would pair with ${partners[odd].uri}. Add the frames that each folder lacks.`,
      );
    }
  }
}

function chosenFrames(
  { name, frames, length }: ClipGroup,
  listed: NamedClip | undefined,
  listFile: string | undefined,
): number[] | undefined {
  if (!listed?.frames) {
    return undefined;
  }
  const whole = Object.values(frames).filter((each) => each.length === length);
  const places = new Map(
    whole.flatMap((each) => each.map((frame, at) => [frame.name, at] as const)),
  );

  const missing = listed.frames.filter((frame) => !places.has(frame));
  if (missing.length > 0) {
    throw new LimpidError(`${listFile} names frames that ${name} lacks: ${listSome(missing)}`);
  }
  return listed.frames.map((frame) => places.get(frame)!);
}
