/** The csv files of crops and of matched crops. */
import type { Region } from '@limpid/core/pixels';
import { LimpidError, writeFileAtomic } from '@limpid/fileio/base';

import { formatRows, readRows, underHeadings } from './csv.js';

export interface Crop extends Region {
  readonly path: string;
}

/** A crop of a rendered frame, and a crop of a photograph that shows something like it. */
export interface Match {
  readonly source: Crop;
  readonly target: Crop;
}

const CROP_HEADINGS = ['path', 'r0', 'r1', 'c0', 'c1'];
const MATCH_HEADINGS = ['src', 'dst'].flatMap((set) =>
  CROP_HEADINGS.map((name) => `${set}_${name}`),
);
/** NumPy, pandas and spreadsheets may write a whole number as `11.0` or `1.1e+01`. */
const DECIMAL = /^\+?\d+(\.\d*)?(e\+?\d+)?$/i;

export async function readCrops(path: string): Promise<Crop[]> {
  const rows = underHeadings(await readRows(path), CROP_HEADINGS, path);
  return Array.from(rows, ({ line, fields }) => parseCrop(fields, `${path}:${line}`));
}

export function writeCrops(path: string, crops: readonly Crop[]): Promise<void> {
  const rowAt = (id: number): (string | number)[] => [id, ...fieldsOf(crops[id])];
  return writeFileAtomic(path, formatRows(['id', ...CROP_HEADINGS], crops.length, rowAt, '\n'));
}

export async function readMatches(path: string): Promise<Match[]> {
  // A crop is in many pairs. Sharing it also lets go of the file's text.
  const known = new Map<string, Crop>();
  const cropOf = (fields: readonly string[], line: number): Crop => {
    const key = fields.join('\n');
    let crop = known.get(key);
    if (!crop) {
      known.set(key, (crop = parseCrop(key.split('\n'), `${path}:${line}`)));
    }
    return crop;
  };

  const rows = underHeadings(await readRows(path), MATCH_HEADINGS, path);
  const matches = Array.from(rows, ({ line, fields }) => ({
    source: cropOf(fields.slice(0, CROP_HEADINGS.length), line),
    target: cropOf(fields.slice(CROP_HEADINGS.length), line),
  }));
  if (matches.length === 0) {
    throw new LimpidError(
      `${path} holds no matches. Make it again with "limpid photorealism filter", which advises on the distance.`,
    );
  }
  return matches;
}

export function writeMatches(path: string, matches: readonly Match[]): Promise<void> {
  const rowAt = (index: number): (string | number)[] => [
    ...fieldsOf(matches[index].source),
    ...fieldsOf(matches[index].target),
  ];
  return writeFileAtomic(path, formatRows(MATCH_HEADINGS, matches.length, rowAt, '\r\n'));
}

function fieldsOf({ path, top, left, height, width }: Crop): (string | number)[] {
  return [path, top, top + height, left, left + width];
}

function parseCrop([path, ...edges]: readonly string[], place: string): Crop {
  if (path === '') {
    throw new LimpidError(`${place}: the crop has no path. Correct the line.`);
  }
  const bad = edges.findIndex((edge) => !DECIMAL.test(edge) || !Number.isSafeInteger(Number(edge)));
  if (bad >= 0) {
    throw new LimpidError(
      `${place}: ${CROP_HEADINGS[bad + 1]} must be a whole number from 0 up, not "${edges[bad]}".`,
    );
  }
  const [top, bottom, left, right] = edges.map(Number);
  if (bottom <= top || right <= left) {
    throw new LimpidError(`${place}: the crop is empty. r1 must exceed r0, and c1 must exceed c0.`);
  }
  return { path, top, left, height: bottom - top, width: right - left };
}
