/** A file list has a line for each frame: `picture,robust labels,G-buffers,true labels`. */
import { statSync } from 'node:fs';
import { dirname, resolve, win32 } from 'node:path';

import { LimpidError, listSome } from '@limpid/fileio/base';

import { readRows } from './csv.js';

export const COLUMNS = ['picture', 'robustLabels', 'gbuffers', 'trueLabels'] as const;
export type Column = (typeof COLUMNS)[number];

const COLUMN_TITLES: Readonly<Record<Column, string>> = {
  picture: 'picture',
  robustLabels: 'robust labels',
  gbuffers: 'G-buffers',
  trueLabels: 'true labels',
};

export const COLUMN_ORDER = `The order is ${Object.values(COLUMN_TITLES).join(', ')}.`;

export const COLUMNS_OF = {
  rendered: COLUMNS,
  photos: COLUMNS.slice(0, 2),
  pictures: COLUMNS.slice(0, 1),
};

/** Which columns count: all four, the first two, or the first. */
export type ListKind = keyof typeof COLUMNS_OF;

/** The absolute paths in one line of a list. A column that the line leaves empty is absent. */
export interface FrameFiles extends Readonly<Partial<Record<Column, string>>> {
  readonly picture: string;
  /** The picture's name without its extension, by which matched crops refer to it. */
  readonly stem: string;
  readonly list: string;
  readonly line: number;
}

export interface FileListOptions {
  /** Told once of the lines that are left out. By default it is a process warning. */
  readonly onSkip?: ((notice: string) => void) | undefined;
}

/** The lines of a list whose files all exist. */
export async function readFileList(
  path: string,
  kind: ListKind | readonly Column[],
  { onSkip = (notice) => process.emitWarning(notice) }: FileListOptions = {},
): Promise<FrameFiles[]> {
  const frames: FrameFiles[] = [];
  const skipped: string[] = [];
  const lineOfStem = new Map<string, number>();

  for (const frame of await parseFileList(path, kind)) {
    const [missing] = missingColumns(frame);
    if (missing !== undefined) {
      skipped.push(`line ${frame.line} (${frame[missing] || 'no picture'})`);
      continue;
    }
    const earlier = lineOfStem.get(frame.stem);
    if (earlier !== undefined) {
      throw new LimpidError(`${path}:${frame.line}: ${repeatedStem(frame.stem, earlier)}`);
    }
    lineOfStem.set(frame.stem, frame.line);
    frames.push(frame);
  }

  if (frames.length === 0) {
    throw new LimpidError(
      `${path}: every line names a missing file, as in ${skipped[0]}. ` +
        "Relative paths start from the list's folder, or else from the working folder.",
    );
  }
  if (skipped.length > 0) {
    const count = `${skipped.length} of ${skipped.length + frames.length} lines`;
    onSkip(`${path}: left out ${count} for a missing file: ${listSome(skipped, 3)}`);
  }
  return frames;
}

/** Every line of a list, sound or not. */
export async function parseFileList(
  path: string,
  kind: ListKind | readonly Column[],
): Promise<FrameFiles[]> {
  const wanted = typeof kind === 'string' ? COLUMNS_OF[kind] : kind;
  const frames = Array.from(await readRows(path), ({ line, fields }) => {
    const paths = COLUMNS.flatMap((column, at): [Column, string][] =>
      fields[at] && (at === 0 || wanted.includes(column))
        ? [[column, locate(fields[at], path)]]
        : [],
    );
    return { picture: '', ...Object.fromEntries(paths), stem: stemOf(fields[0]), list: path, line };
  });

  if (frames.length === 0) {
    throw new LimpidError(`${path} lists no frames. Give each a line, starting with its picture.`);
  }
  return frames;
}

function missingColumns(frame: FrameFiles): Column[] {
  return COLUMNS.filter((column) => frame[column] !== undefined && !isFile(frame[column]));
}

export function repeatedStem(stem: string, earlierLine: number): string {
  return `line ${earlierLine} has a picture called "${stem}" too. Matches find frames by name, so rename one.`;
}

/** The path in a column that the work cannot do without. */
export function columnOf(frame: FrameFiles, column: Column): string {
  const path = frame[column];
  if (!path) {
    throw new LimpidError(`${frame.list}:${frame.line}: ${emptyColumn(column)}`);
  }
  return path;
}

export function emptyColumn(column: Column): string {
  return `it names no ${COLUMN_TITLES[column]} in column ${COLUMNS.indexOf(column) + 1}. ${COLUMN_ORDER}`;
}

/** A file's name without its folders, of either system, and its extension. */
export function stemOf(path: string): string {
  return win32.parse(path).name;
}

/** Finds a path from beside the file that states it, or else from the working folder, as upstream does. */
export function locate(stated: string, file: string): string {
  const path = stated.replaceAll('\\', '/');
  const beside = resolve(dirname(file), path);
  return isFile(beside) || !isFile(path) ? beside : resolve(path);
}

function isFile(path: string): boolean {
  try {
    return statSync(path).isFile();
  } catch {
    return false;
  }
}
