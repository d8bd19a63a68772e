/** Opens every file of a dataset, and says what training would trip over. */
import type { PixelArray } from '@limpid/core/contracts';
import { LimpidError } from '@limpid/fileio/base';
import type { Size } from '@limpid/fileio/image';

import { classOf } from './classes.js';
import {
  type Column,
  COLUMN_ORDER,
  COLUMNS,
  COLUMNS_OF,
  emptyColumn,
  type FrameFiles,
  type ListKind,
  parseFileList,
  repeatedStem,
} from './file-list.js';
import { failureOf } from './failures.js';
import {
  readGBuffers,
  readLabels,
  readPicture,
  readRobustLabels,
  requireRoomForCrop,
  sizeOf,
} from './frame.js';
import { advance, type WorkOptions } from './progress.js';

export interface Problem {
  readonly file: string;
  /** Absent where the fault is the whole file's. */
  readonly line?: number;
  readonly message: string;
}

export interface CheckedList {
  readonly path: string;
  readonly kind: ListKind;
  readonly lines: number;
  /** The size of each picture that could be read, by its stem. */
  readonly sizes: ReadonlyMap<string, Size>;
  readonly gbufferChannels: number | undefined;
  readonly problems: readonly Problem[];
}

export interface CheckOptions extends WorkOptions {
  /** By default, what the longest line suggests. */
  readonly kind?: ListKind | undefined;
  /** Pictures must be large enough for crops of this side. */
  readonly cropSize?: number | undefined;
}

/** A label map may be smaller than its picture. One of another shape is of another picture. */
const ASPECT_TOLERANCE = 0.05;
/** Cityscapes' ids end at 33. Its `trainIds`, which are easy to take for them, use 255. */
const LAST_CITYSCAPES_ID = 33;

export async function checkFileList(
  path: string,
  options: CheckOptions = {},
): Promise<CheckedList> {
  const frames = await parseFileList(path, 'rendered');
  const kind = options.kind ?? kindOf(frames);
  const problems: Problem[] = [];
  const sizes = new Map<string, Size>();
  const lineOfStem = new Map<string, number>();
  const channelsOfLine = new Map<number, number>();

  for (const [done, frame] of frames.entries()) {
    await advance(options, done, frames.length);
    const { stem, line } = frame;
    const { messages, size, channels } = await checkFrame(frame, COLUMNS_OF[kind], options);

    const earlier = lineOfStem.get(stem);
    if (earlier !== undefined && stem !== '') {
      messages.push(repeatedStem(stem, earlier));
    }
    lineOfStem.set(stem, earlier ?? line);
    problems.push(...messages.map((message) => ({ file: path, line, message })));
    if (size) {
      sizes.set(stem, size);
    }
    if (channels !== undefined) {
      channelsOfLine.set(line, channels);
    }
  }

  const usual = commonest([...channelsOfLine.values()]);
  for (const [line, channels] of [...channelsOfLine].filter(([, count]) => count !== usual)) {
    const message = `its G-buffers have ${channels} channels, and most have ${usual}.`;
    problems.push({ file: path, line, message });
  }
  problems.sort((a, b) => a.line! - b.line!);
  return { path, kind, lines: frames.length, sizes, gbufferChannels: usual, problems };
}

function kindOf(frames: readonly FrameFiles[]): ListKind {
  if (frames.some((frame) => frame.gbuffers ?? frame.trueLabels)) {
    return 'rendered';
  }
  return frames.some((frame) => frame.robustLabels) ? 'photos' : 'pictures';
}

interface CheckedFrame {
  readonly messages: string[];
  size?: Size;
  channels?: number;
}

async function checkFrame(
  frame: FrameFiles,
  columns: readonly Column[],
  { cropSize = 1 }: CheckOptions,
): Promise<CheckedFrame> {
  const found: CheckedFrame = { messages: [] };
  const arrayColumn = COLUMNS.findIndex((column) => /\.npz$/i.test(frame[column] ?? ''));
  if (arrayColumn >= 0 && COLUMNS[arrayColumn] !== 'gbuffers') {
    return { messages: [`column ${arrayColumn + 1} holds an .npz file. ${COLUMN_ORDER}`] };
  }

  const checks: Record<Column, (path: string) => Promise<void>> = {
    async picture(path) {
      found.size = sizeOf(await readPicture(path));
      requireRoomForCrop(path, found.size, cropSize);
    },
    async robustLabels(path) {
      requireAspect(path, await readRobustLabels(path), found.size);
    },
    async gbuffers(path) {
      found.channels = (await readGBuffers(path, found.size)).shape[2];
    },
    async trueLabels(path) {
      const labels = await readLabels(path);
      requireAspect(path, labels, found.size);
      requireCityscapesIds(path, labels);
    },
  };

  for (const column of columns) {
    const path = frame[column];
    const failure = path ? await failureOf(() => checks[column](path)) : emptyColumn(column);
    if (failure !== undefined) {
      found.messages.push(failure);
    }
  }
  return found;
}

function requireAspect(path: string, labels: PixelArray, picture: Size | undefined): void {
  const { width, height } = sizeOf(labels);
  const stretch = picture ? (width * picture.height) / (height * picture.width) : 1;
  if (picture && Math.abs(stretch - 1) > ASPECT_TOLERANCE) {
    throw new LimpidError(
      `${path} is ${width} × ${height}, another shape than its picture of ${picture.width} × ${picture.height}.`,
    );
  }
}

function requireCityscapesIds(path: string, { data }: PixelArray): void {
  let hasClass = false;
  for (const id of data) {
    if (id > LAST_CITYSCAPES_ID) {
      throw new LimpidError(
        `${path} holds the id ${id}, which is in no class. True labels are Cityscapes' ids, ` +
          `from 0 to ${LAST_CITYSCAPES_ID}, and not its trainIds.`,
      );
    }
    hasClass ||= classOf(id) >= 0;
  }
  if (!hasClass) {
    throw new LimpidError(`${path} has no pixel in any class, so its G-buffers would go unused.`);
  }
}

function commonest(values: readonly number[]): number | undefined {
  const counts = new Map<number, number>();
  values.forEach((value) => counts.set(value, (counts.get(value) ?? 0) + 1));
  return [...counts].sort((a, b) => b[1] - a[1])[0]?.[0];
}
