import { writeFileSync } from 'node:fs';
import { join } from 'node:path';

import { LimpidError } from '@limpid/fileio/base';
import fc from 'fast-check';
import { expect, test } from 'vitest';

import { ASTRONAUT_LANDMARKS, astronautFace } from '#test-support/faces';
import { mutationsOf } from '#test-support/mutations';
import { scratchFolder } from '#test-support/scratch-folder';

import { FaceDetector } from '../../src/faces/detector.js';
import { givenFaces, parseLandmarks } from '../../src/faces/landmarks.js';

const PHOTO = { width: 512, height: 512 };
const face = astronautFace.map((point) => point.map(Math.round));
const other = face.map(([x, y]) => [x + 150, y + 20]);

const lines = (points, separator = ' ') => points.map((point) => point.join(separator)).join('\n');
const pts = (points) =>
  `version: 1\nn_points:  68\n{\n${lines(points.map(([x, y]) => [x + 1, y + 1]))}\n}\n`;

test.each([
  ['JSON pairs', JSON.stringify(face), [face]],
  ['JSON triples', JSON.stringify(face.map((point) => [...point, -4])), [face]],
  ['JSON objects', JSON.stringify([face.map(([x, y]) => ({ x, y }))]), [face]],
  ['JSON with two faces', JSON.stringify([face, other]), [face, other]],
  ['.pts, which counts from 1', pts(face), [face]],
  ['two .pts blocks', pts(face) + pts(other), [face, other]],
  ['a point a line', `# two\n${lines(face)}\n\n${lines(other, '\t')}\n`, [face, other]],
  ['CSV', `x,y\n${lines(face, ', ')}`, [face]],
  ['a face a line', lines([face.flat(), other.flat()]), [face, other]],
  ["numpy's savetxt", lines(face.map((point) => point.map((v) => v.toExponential(18)))), [face]],
])('reads %s', (_, text, expected) => {
  expect(parseLandmarks(text, 'a')).toEqual(expected);
});

test('reads a file in UTF-16 with CRLF', async () => {
  const path = join(scratchFolder(), 'a.pts');
  writeFileSync(path, `\uFEFF${pts(face).replaceAll('\n', '\r\n')}`, 'utf16le');
  expect(await givenFaces(path, PHOTO)).toEqual([face]);
});

test.each([
  [lines(face.slice(0, 5)), 'a has 5 points'],
  [pts(face.slice(1)) + pts([face[0], ...face]), 'what comes before line 72 has 67 points'],
  [JSON.stringify([face, face.slice(1)]), 'a: face 2 has 67 points'],
  [JSON.stringify(face.with(2, [1, null])), 'point 3 of face 1 is not a pair'],
  ['{"faces": []}', 'expected a list of 68 [x, y] points'],
  ['[[1, 2]', 'invalid JSON'],
  ['1 2\n12,5 30,25', 'a:2: expected "x y"'],
])('refuses a malformed file, %#', (text, message) => {
  expect(() => parseLandmarks(text, 'a')).toThrow(message);
});

test.each([
  [[], 'landmarks: it has no face'],
  [[face, face.map(([x, y]) => [x + 400, y])], /face 2 has 68 of its 68 .* the 512 × 512 photo/],
  [face.with(36, [-1e9, 0]), /1 of its 68 landmarks outside/],
  [face.map(([x, y]) => [x / 512, y / 512]), 'in pixels, not as fractions'],
  [face.map(([x, y]) => [y, x]), 'Give x before y'],
])('refuses landmarks that are no face of the photo, %#', async (landmarks, message) => {
  await expect(givenFaces(landmarks, PHOTO)).rejects.toThrow(message);
});

test('takes a face whose chin is cut off', async () => {
  expect(await givenFaces(ASTRONAUT_LANDMARKS, { width: 512, height: 155 })).toHaveLength(1);
});

test.each([pts(face), JSON.stringify(face)])(
  'a damaged file gives faces or an error, %#',
  (text) => {
    fc.assert(
      fc.property(mutationsOf(Buffer.from(text)), (bytes) => {
        let faces;
        try {
          faces = parseLandmarks(Buffer.from(bytes).toString(), 'a');
        } catch (error) {
          return error instanceof LimpidError;
        }
        return faces.every((points) => points.flat().filter(Number.isFinite).length === 136);
      }),
    );
  },
);

test('without the optional detector, the error says what to install', () => {
  expect(() => new FaceDetector(join(scratchFolder(), 'app.js'))).toThrow(
    'npm install @vladmandic/face-api @tensorflow/tfjs',
  );
});
