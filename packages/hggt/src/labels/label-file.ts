import { open, readFile } from 'node:fs/promises';
import { basename, dirname } from 'node:path';

import { decodeText, fileError, LimpidError, writeFileAtomic } from '@limpid/fileio/base';
import { parseJson } from '@limpid/fileio/serialization';

import { type ImageSet, ORIGINAL, VERSIONS } from './image-sets.js';

/** How a version compares with its original: better, much the same, or worse. */
export const LABELS = ['Positive', 'Similar', 'Negative'] as const;
export type Label = (typeof LABELS)[number];

/** What one person said of one set. */
export interface LabelFile {
  /** For versions 01 to 04. */
  readonly labels: readonly Label[];
  /** The time spent on the set, where the file states it. */
  readonly seconds?: number | undefined;
}

export interface NewLabelFile {
  /** For versions 01 to 04, whatever order they were shown in. */
  readonly labels: readonly Label[];
  readonly start: Date;
  readonly end: Date;
  /** The time spent, where it is less than the time between `start` and `end`. */
  readonly seconds?: number | undefined;
}

/** The original is `Picture_1`. */
const keyOf = (index: number): string => `Picture_${index + 2}`;

/** Reads a label file. A broken one is an error that names it and its fault. */
export async function readLabelFile(path: string): Promise<LabelFile> {
  const bytes = await readFile(path).catch((cause: unknown) => {
    throw fileError('read', path, cause);
  });
  const content = parseJson(decodeText(bytes, path), path);
  const stated = member(member(content, 'Time_cost'), 'Total');
  const total = typeof stated === 'string' && stated.trim() !== '' ? Number(stated) : stated;

  return {
    labels: VERSIONS.map((_, index) => labelOf(member(content, keyOf(index)), index, path)),
    seconds: typeof total === 'number' && total >= 0 && total < Infinity ? total : undefined,
  };
}

/** Writes a label file in HGGT's format, whole or not at all. It is on disk when this resolves. */
export async function writeLabelFile(
  path: string,
  set: ImageSet,
  { labels, start, end, seconds = (end.getTime() - start.getTime()) / 1000 }: NewLabelFile,
): Promise<void> {
  if (labels.length !== VERSIONS.length || !labels.every((label) => LABELS.includes(label))) {
    throw new LimpidError(
      `${set.name} needs four labels, each ${LABELS.join(' or ')}, not ${JSON.stringify(labels)}`,
    );
  }
  if (![start.getTime(), end.getTime(), seconds].every(Number.isFinite)) {
    throw new LimpidError(`the labels of ${set.name} need a valid start, end and time spent`);
  }

  const pictures = VERSIONS.map((version, index) => {
    const picture = { Name: basename(set.versions[index]), File: version, Label: labels[index] };
    return [keyOf(index), picture] as const;
  });
  const content = {
    Picture_1: { Name: basename(set.original), File: ORIGINAL, Label: null },
    ...Object.fromEntries(pictures),
    Time_cost: {
      Start: localTime(start),
      End: localTime(end),
      Total: Math.max(0, Math.round(seconds)),
    },
  };
  await writeFileAtomic(path, `${JSON.stringify(content, null, 2)}\n`);
  await flushFolder(dirname(path));
}

function labelOf(picture: unknown, index: number, path: string): Label {
  const key = keyOf(index);
  if (picture === undefined) {
    throw new LimpidError(`${path}: it has no ${key}, which holds version ${VERSIONS[index]}`);
  }

  // Upstream goes by position alone, so a file in another order would be misread in silence.
  const file = member(picture, 'File');
  if (VERSIONS.some((version) => version === file) && file !== VERSIONS[index]) {
    throw new LimpidError(
      `${path}: ${key} must hold version ${VERSIONS[index]}, but its File is ${JSON.stringify(file)}`,
    );
  }

  const given = member(picture, 'Label');
  const spelling = typeof given === 'string' ? given.trim().toLowerCase() : undefined;
  const label = LABELS.find((choice) => choice.toLowerCase() === spelling);
  if (label === undefined) {
    const shown = given === undefined ? 'missing' : JSON.stringify(given).slice(0, 40);
    throw new LimpidError(
      `${path}: the Label of ${key} is ${shown}. It must be Positive, Similar or Negative.`,
    );
  }
  return label;
}

function member(value: unknown, key: string): unknown {
  return typeof value === 'object' && value !== null
    ? (value as Record<string, unknown>)[key]
    : undefined;
}

/** As `2022-01-31 09:00:00`. The format has no time zone. */
function localTime(time: Date): string {
  const shifted = new Date(time.getTime() - time.getTimezoneOffset() * 60_000);
  return shifted.toISOString().slice(0, 19).replace('T', ' ');
}

/** Makes the rename outlast a power cut. Windows and some file systems cannot, and need not. */
async function flushFolder(folder: string): Promise<void> {
  const handle = await open(folder).catch(() => undefined);
  await handle?.sync().catch(() => undefined);
  await handle?.close();
}
