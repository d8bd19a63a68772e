/** The frames that a dataset draws on: those of a file list, or procedural ones that need no files. */
import type { DataSample, PixelArray } from '@limpid/core/contracts';
import { crop, type Region } from '@limpid/core/pixels';
import { PixelCache } from '@limpid/engine/data';
import { LimpidError } from '@limpid/fileio/base';
import { z } from 'zod';

import {
  classMasks,
  type Column,
  columnOf,
  type FrameFiles,
  readClassMasks,
  readFileList,
  readGBuffers,
  readPicture,
  readRobustLabels,
} from '../../data/index.js';
import { renderScene } from '../../sample/index.js';

const count = z.int().positive();

const scenes = z.strictObject({
  scenes: count,
  width: count.max(4096).default(320),
  height: count.max(4096).default(180),
  seed: z.int().nonnegative().default(0),
});

export const frameSource = z.union([z.string(), scenes]);
type FrameSource = z.output<typeof frameSource>;

export const cacheSize = z.number().positive().default(1024);

/** `picture`, and those of `gbuffers`, `masks` and `labels` that were asked for and exist. */
type Arrays = Readonly<Record<string, PixelArray>>;

export interface Frame {
  readonly stem: string;
  /** What errors call it. */
  readonly path: string;
  read(): Promise<Arrays>;
}

const COLUMNS = {
  rendered: ['picture', 'robustLabels', 'gbuffers', 'trueLabels'],
  unlabelled: ['picture', 'gbuffers', 'trueLabels'],
  photos: ['picture', 'robustLabels'],
  targets: ['picture'],
} satisfies Record<string, Column[]>;
type Role = keyof typeof COLUMNS;

/** Opens the sets of one dataset, which share a cache and the notes for its user. */
export class FrameSets {
  readonly notes: string[] = [];
  private readonly cache: PixelCache | undefined;

  /** Without `megabytes`, no frame of a file list is kept. */
  constructor(megabytes?: number) {
    this.cache = megabytes === undefined ? undefined : new PixelCache(megabytes);
  }

  async open(source: FrameSource, role: Role): Promise<Frame[]> {
    if (typeof source !== 'string') {
      return Array.from({ length: source.scenes }, (_, index) => sceneFrame(source, index, role));
    }
    const onSkip = (notice: string): void => void this.notes.push(notice);
    const listed = await readFileList(source, COLUMNS[role], { onSkip });
    const isRendered = role === 'rendered' || role === 'unlabelled';
    return listed.map((files) => this.fileFrame(files, isRendered));
  }

  private fileFrame(files: FrameFiles, isRendered: boolean): Frame {
    // A line that lacks a column is refused now, and not when training comes to it.
    const readers = [
      ...(files.robustLabels ? [['labels', files.robustLabels, readRobustLabels] as const] : []),
      ...(isRendered
        ? ([
            ['gbuffers', columnOf(files, 'gbuffers'), readGBuffers],
            ['masks', columnOf(files, 'trueLabels'), readClassMasks],
          ] as const)
        : []),
    ];
    const obtain = (key: string, read: () => Promise<PixelArray>): Promise<PixelArray> =>
      this.cache?.obtain(`${key} ${files.list}:${files.line}`, read) ?? read();

    return {
      stem: files.stem,
      path: files.picture,
      async read() {
        const picture = await obtain('picture', () => readPicture(files.picture));
        const [height, width] = picture.shape;
        const arrays: Record<string, PixelArray> = { picture };
        for (const [key, path, read] of readers) {
          arrays[key] = await obtain(key, () => read(path, { height, width }));
        }
        return arrays;
      },
    };
  }
}

function sceneFrame(set: z.output<typeof scenes>, index: number, role: Role): Frame {
  const look = role === 'photos' || role === 'targets' ? 'photo' : 'rendered';
  let arrays: Arrays | undefined;
  const render = (): Arrays => {
    const { picture, gbuffers, trueLabels, robustLabels } = renderScene({ ...set, index, look });
    const shared = { picture, labels: robustLabels };
    return look === 'photo' ? shared : { ...shared, gbuffers, masks: classMasks(trueLabels) };
  };
  return {
    stem: String(index),
    path: `scene ${index}`,
    read: () => Promise.resolve((arrays ??= render())),
  };
}

/** A frame, and what picks a part of it once its size is known. */
export type Cut = readonly [Frame, (height: number, width: number) => Region];

/** A rendered crop as `img`, `gbuffers`, `masks` and `labels`, with a photograph's as `real`. */
export async function pairOfCrops(rendered: Cut, photo: Cut): Promise<DataSample> {
  const { picture: img, ...rest } = await cut(...rendered);
  const { picture: real, labels } = await cut(...photo);
  return {
    arrays: { img, ...rest, real, ...(labels && { real_labels: labels }) },
    meta: { key: rendered[0].stem, img_path: rendered[0].path, real_path: photo[0].path },
  };
}

async function cut(...[frame, regionIn]: Cut): Promise<Arrays> {
  const arrays = await frame.read();
  const [height, width] = arrays.picture.shape;
  try {
    const region = regionIn(height, width);
    return Object.fromEntries(
      Object.entries(arrays).map(([key, pixels]) => [key, crop(pixels, region)]),
    );
  } catch (cause) {
    throw cause instanceof LimpidError
      ? new LimpidError(`${frame.path}: ${cause.message}`, { cause })
      : cause;
  }
}
