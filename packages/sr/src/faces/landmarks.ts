import { LimpidError } from '@limpid/fileio/base';
import type { Size } from '@limpid/fileio/image';
import { parseJson } from '@limpid/fileio/serialization';
import { readText } from '@limpid/fileio/storage';

import { flawOf, LANDMARK_COUNT, type Landmarks } from './alignment.js';
import type { Point } from './similarity.js';

const SEPARATORS = /[\s,;]+/;
const NUMBER = /^[+-]?(?:\d+\.?\d*|\.\d+)(?:e[+-]?\d+)?$/i;
const COLUMN_NAMES = /^x[\s,;]+y[\s,;]*$/i;
const PTS_HEADER = /^(?:version|n_points)\s*:/i;
const LONGEST_QUOTE = 40;

/** A JSON, `.pts` or plain text file, one face's points, or a list of faces. */
export type LandmarksSource = string | Landmarks | readonly Landmarks[];

/** The faces that a user gave, of which there must be one, each checked against the photo's size. */
export async function givenFaces(given: LandmarksSource, photo: Size): Promise<Landmarks[]> {
  const isFile = typeof given === 'string';
  const name = isFile ? given : 'landmarks';
  const faces = isFile ? parseLandmarks(await readText(given), name) : toFaces(given, name);
  if (faces.length === 0) {
    throw new LimpidError(`${name}: it has no face. Give ${LANDMARK_COUNT} points for each.`);
  }

  for (const [index, landmarks] of faces.entries()) {
    const flaw = flawOf(landmarks, photo);
    if (flaw !== undefined) {
      throw new LimpidError(`${name}: face ${index + 1} ${flaw}`);
    }
  }
  return faces;
}

/** The format is told by content. */
export function parseLandmarks(text: string, name: string): Landmarks[] {
  return /^\s*(?:\[|\{\s*["}])/.test(text)
    ? toFaces(parseJson(text, name), name)
    : parseLines(text, name);
}

/** Takes one face or a list of faces, whose points are `[x, y]`, `[x, y, z]` or `{ x, y }`. */
function toFaces(value: unknown, name: string): Landmarks[] {
  if (!Array.isArray(value)) {
    throw new LimpidError(
      `${name}: expected a list of ${LANDMARK_COUNT} [x, y] points, or one such list for each face`,
    );
  }
  const isListOfFaces = value.every(
    (item) => Array.isArray(item) && typeof item[0] === 'object' && item[0] !== null,
  );
  const faces = (isListOfFaces ? value : [value]) as unknown[][];

  return faces.map((points, face) => {
    if (points.length !== LANDMARK_COUNT) {
      throw wrongCount(`${name}: face ${face + 1}`, points.length);
    }
    return points.map((point, at) =>
      toPoint(point, `${name}: point ${at + 1} of face ${face + 1}`),
    );
  });
}

function toPoint(value: unknown, place: string): Point {
  const { x, y } = Object(value) as Record<string, unknown>;
  const coordinates: unknown[] = Array.isArray(value) ? value : [x, y];
  if (![2, 3].includes(coordinates.length) || !coordinates.every(Number.isFinite)) {
    throw new LimpidError(`${place} is not a pair of numbers. Write it as [x, y].`);
  }
  return coordinates.slice(0, 2) as [number, number];
}

function parseLines(text: string, name: string): Landmarks[] {
  const points: Point[] = [];
  let origin = 0;

  for (const [index, whole] of text.split('\n').entries()) {
    const line = whole.replace(/#.*|["{}]/g, '').trim();
    if (PTS_HEADER.test(line)) {
      // The format comes from MATLAB, whose first pixel is (1, 1).
      origin = 1;
      checkFacesAreWhole(points, `${name}: what comes before line ${index + 1}`);
    } else if (!COLUMN_NAMES.test(line)) {
      const numbers = parseNumbers(line, `${name}:${index + 1}`);
      for (let at = 0; at < numbers.length; at += 2) {
        points.push([numbers[at] - origin, numbers[at + 1] - origin]);
      }
    }
  }

  checkFacesAreWhole(points, name);
  return Array.from({ length: points.length / LANDMARK_COUNT }, (_, face) =>
    points.slice(face * LANDMARK_COUNT, (face + 1) * LANDMARK_COUNT),
  );
}

/** A line holds nothing, one point or one face. */
function parseNumbers(line: string, place: string): number[] {
  const words = line.split(SEPARATORS).filter((word) => word !== '');
  const isWhole = [0, 2, 2 * LANDMARK_COUNT].includes(words.length);
  if (!isWhole || !words.every((word) => NUMBER.test(word) && Number.isFinite(Number(word)))) {
    throw new LimpidError(
      `${place}: expected "x y" or a face's ${2 * LANDMARK_COUNT} numbers, with decimal points, ` +
        `received ${JSON.stringify(line.slice(0, LONGEST_QUOTE))}`,
    );
  }
  return words.map(Number);
}

function checkFacesAreWhole({ length }: readonly Point[], subject: string): void {
  if (length % LANDMARK_COUNT !== 0) {
    throw wrongCount(subject, length);
  }
}

function wrongCount(subject: string, count: number): LimpidError {
  return new LimpidError(
    `${subject} has ${count} points. Each face needs the ${LANDMARK_COUNT} landmarks of dlib and 300-W.`,
  );
}
