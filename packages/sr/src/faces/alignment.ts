// Landmarks are numbered as in iBUG's 300-W, from 0: the jaw 0–16, brows 17–26, nose 27–35, eyes
// 36–47 and mouth 48–67, each from the viewer's left.

import type { Size } from '@limpid/fileio/image';

import { type Box, FACE_SIDE, type PartBoxes } from '../networks/dfdnet/parts.js';
import { centreOf, distance, type Point, Similarity } from './similarity.js';

export const LANDMARK_COUNT = 68;

/** The 68 points of one face, in the order of dlib and iBUG's 300-W, in the upright photo's pixels. */
export type Landmarks = readonly Point[];

/** The corners of the eyes and the base of the nose. */
const ANCHORS = [36, 39, 42, 45, 33];

/** Where FFHQ's faces have those points on average, at 512 pixels a side. */
const TEMPLATE: readonly Point[] = [
  [168.9554, 244.1931],
  [218.9752, 246.7574],
  [293.3861, 246.797],
  [343.3861, 244.3119],
  [256.7921, 339.2525],
];

/** A face in half profile correlates at about 0.9 with the template, and a mirrored one at 0.45. */
const LEAST_LIKENESS = 0.7;
const LEAST_EYE_SPAN = 2;
const LEAST_PART_RADIUS = 16;

/** The transform from the photo to the aligned face. */
export function alignmentOf(landmarks: Landmarks): Similarity {
  return Similarity.fit(anchorsOf(landmarks), TEMPLATE);
}

/** The squares that DFDNet was trained to find the parts in, from landmarks in the aligned face. */
export function partBoxes(aligned: Landmarks): PartBoxes {
  return {
    left_eye: squareAround([...aligned.slice(17, 22), ...aligned.slice(36, 42)]),
    right_eye: squareAround([...aligned.slice(22, 27), ...aligned.slice(42, 48)]),
    nose: squareAround(aligned.slice(29, 36)),
    mouth: squareAround(aligned.slice(48, 68)),
  };
}

/** Why some points cannot be a face in a photo of this size, in words that follow its name. */
export function flawOf(landmarks: Landmarks, { width, height }: Size): string | undefined {
  // A face may be cut by the edge, but not by much.
  const isWithin = ([x, y]: Point, margin: number): boolean =>
    Math.abs(x / width - 0.5) <= 0.5 + margin && Math.abs(y / height - 0.5) <= 0.5 + margin;
  const outside = landmarks.filter((point) => !isWithin(point, 0)).length;
  if (outside > LANDMARK_COUNT / 2 || !landmarks.every((point) => isWithin(point, 0.5))) {
    return (
      `has ${outside} of its ${LANDMARK_COUNT} landmarks outside the ${width} × ${height} photo. ` +
      'Give them in the pixels of this photo, once it is turned upright.'
    );
  }

  if (distance(landmarks[36], landmarks[45]) < LEAST_EYE_SPAN) {
    return `is under ${LEAST_EYE_SPAN} pixels wide. Give its landmarks in pixels, not as fractions.`;
  }

  // The two fits undo each other only for equal shapes: their scales multiply to the correlation².
  const back = Similarity.fit(TEMPLATE, anchorsOf(landmarks));
  if (Math.sqrt(alignmentOf(landmarks).scale * back.scale) < LEAST_LIKENESS) {
    return "does not have a face's shape. Give x before y, and the points in dlib's order.";
  }
  return undefined;
}

function anchorsOf(landmarks: Landmarks): Point[] {
  return ANCHORS.map((index) => landmarks[index]);
}

function squareAround(points: readonly Point[]): Box {
  const extent = (axis: 0 | 1): number => {
    const values = points.map((point) => point[axis]);
    return Math.max(...values) - Math.min(...values);
  };
  const side = Math.min(Math.max(extent(0), extent(1), 2 * LEAST_PART_RADIUS), FACE_SIDE);
  const radius = side / 2;

  // A wide open mouth can reach past the aligned face. Its square is then moved inside.
  const [x, y] = centreOf(points).map((at) => Math.min(Math.max(at, radius), FACE_SIDE - radius));
  const { floor } = Math;
  return [floor(x - radius + 1), floor(y - radius + 1), floor(x + radius), floor(y + radius)];
}
