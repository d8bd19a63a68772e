import fc from 'fast-check';
import { expect, test } from 'vitest';

import { astronautFace } from '#test-support/faces';

import { alignmentOf, partBoxes } from '../../src/faces/alignment.js';
import { distance, Similarity } from '../../src/faces/similarity.js';

const between = (min, max) => fc.double({ min, max, noNaN: true });
const motions = fc
  .tuple(between(-Math.PI, Math.PI), between(0.1, 10), between(-999, 999), between(-999, 999))
  .map(([angle, scale, dx, dy]) => ([x, y]) => [
    scale * (x * Math.cos(angle) - y * Math.sin(angle)) + dx,
    scale * (x * Math.sin(angle) + y * Math.cos(angle)) + dy,
  ]);

test('a fit recovers any rotation, scale and shift, and its inverse undoes it', () => {
  fc.assert(
    fc.property(motions, (move) => {
      const fitted = Similarity.fit(astronautFace, astronautFace.map(move));
      expect(distance(fitted.apply([7, -3]), move([7, -3]))).toBeLessThan(1e-6);
      expect(distance(fitted.inverse().apply(move([7, -3])), [7, -3])).toBeLessThan(1e-6);
    }),
  );
});

test("a face in any pose lands with its eyes and mouth where FFHQ's are", () => {
  fc.assert(
    fc.property(motions, (move) => {
      const face = astronautFace.map(move);
      const aligned = face.map((point) => alignmentOf(face).apply(point));
      expect(distance(aligned[36], [169, 244])).toBeLessThan(12);
      expect(distance(aligned[45], [343, 244])).toBeLessThan(12);
      expect(distance(aligned[66], [256, 383])).toBeLessThan(15);
    }),
  );
});

/** Every point at the centre, apart from those given. */
function landmarksWith(points) {
  return Array.from({ length: 68 }, (_, index) => points[index] ?? [256, 256]);
}

test('a box is a square round the mean of its points, as wide as their longer extent', () => {
  const boxes = partBoxes(landmarksWith({ 29: [256, 186], 48: [196, 256], 54: [316, 256] }));

  expect(boxes.nose).toEqual([222, 212, 291, 281]);
  expect(boxes.mouth).toEqual([197, 197, 316, 316]);
});

test('a box has a least size, and each eye takes its own brow', () => {
  const boxes = partBoxes(landmarksWith({ 21: [256, 212] }));

  expect(boxes.left_eye).toEqual([235, 231, 278, 274]);
  expect(boxes.right_eye).toEqual([241, 241, 272, 272]);
});

test('boxes stay inside the aligned face wherever the points are', () => {
  const point = fc.tuple(between(-2000, 2000), between(-2000, 2000));
  fc.assert(
    fc.property(fc.array(point, { minLength: 68, maxLength: 68 }), (points) => {
      for (const [left, top, right, bottom] of Object.values(partBoxes(points))) {
        expect(Math.min(left, top)).toBeGreaterThanOrEqual(0);
        expect(Math.max(right, bottom)).toBeLessThanOrEqual(512);
        expect(Math.min(right - left, bottom - top)).toBeGreaterThanOrEqual(30);
      }
    }),
  );
});
