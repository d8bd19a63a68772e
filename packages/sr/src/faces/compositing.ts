// An aligned face is FACE_SIDE² interleaved RGB values from 0 to 1.

import { greyOf } from '@limpid/core/inference';
import type { Image, Size } from '@limpid/fileio/image';

import { FACE_SIDE } from '../networks/dfdnet/parts.js';
import { Sampler } from './sampler.js';
import type { Point, Similarity } from './similarity.js';

/** The width of the band, in the aligned face's pixels, over which it fades into its surroundings. */
const FEATHER = 48;
const MIDDLE = (FACE_SIDE - 1) / 2;

export function cutFace(photo: Image, alignment: Similarity): Float32Array {
  const toPhoto = alignment.inverse();
  const sampler = new Sampler(photo, toPhoto.scale);
  const white = 2 ** photo.depth - 1;

  const face = new Float32Array(FACE_SIDE * FACE_SIDE * 3);
  for (let y = 0, to = 0; y < FACE_SIDE; y++) {
    for (let x = 0; x < FACE_SIDE; x++) {
      for (const value of sampler.read(toPhoto.apply([x, y]))) {
        face[to++] = clamp(value / white, 0, 1);
      }
    }
  }
  return face;
}

export interface Placement {
  /** The size of the photo that the alignments start from. The canvas may be an enlargement of it. */
  readonly photo: Size;
  readonly alignment: Similarity;
  /** The alignments of the faces that are already on the canvas. */
  readonly earlier: readonly Similarity[];
}

/** Blends an aligned face into the canvas, in place. Alpha is left as it is. */
export function pasteFace(canvas: Image, face: Float32Array, placement: Placement): void {
  const { photo, alignment, earlier } = placement;
  const { data, channels } = canvas;
  const white = 2 ** canvas.depth - 1;
  const source = { width: FACE_SIDE, height: FACE_SIDE, channels: 3, data: face };
  const sampler = new Sampler(source, (alignment.scale * photo.width) / canvas.width);

  const [left, top, right, bottom] = footprint(alignment, photo, canvas);
  for (let y = top; y <= bottom; y++) {
    for (let x = left; x <= right; x++) {
      const point = rescale([x, y], canvas, photo);
      const opacity = opacityAt(point, alignment, earlier);
      if (opacity === 0) {
        continue;
      }

      const rgb = sampler.read(alignment.apply(point));
      const colour = channels < 3 ? [greyOf(...rgb)] : rgb;
      const start = (y * canvas.width + x) * channels;
      for (let channel = 0; channel < colour.length; channel++) {
        const [under, over] = [data[start + channel], clamp(colour[channel], 0, 1) * white];
        data[start + channel] = Math.round(under + (over - under) * opacity);
      }
    }
  }
}

/** The same place in a resized picture. */
export function rescale([x, y]: Point, from: Size, to: Size): Point {
  return [((x + 0.5) * to.width) / from.width - 0.5, ((y + 0.5) * to.height) / from.height - 0.5];
}

/** The first and last columns and rows of the canvas that an aligned face covers. */
function footprint(alignment: Similarity, photo: Size, canvas: Size): number[] {
  const toPhoto = alignment.inverse();
  const corners = [0, FACE_SIDE].flatMap((x) =>
    [0, FACE_SIDE].map((y) => rescale(toPhoto.apply([x, y]), photo, canvas)),
  );
  const [xs, ys] = [corners.map(([x]) => x), corners.map(([, y]) => y)];
  return [
    Math.max(Math.floor(Math.min(...xs)), 0),
    Math.max(Math.floor(Math.min(...ys)), 0),
    Math.min(Math.ceil(Math.max(...xs)), canvas.width - 1),
    Math.min(Math.ceil(Math.max(...ys)), canvas.height - 1),
  ];
}

function opacityAt(point: Point, alignment: Similarity, earlier: readonly Similarity[]): number {
  const own = depthIn(alignment, point);
  let opacity = smoothStep(own / FEATHER);

  // Squares overlap in a group. A face gives way where the point is deeper inside a neighbour's.
  for (const neighbour of earlier) {
    opacity = Math.min(opacity, smoothStep((own - depthIn(neighbour, point)) / FEATHER + 1));
  }
  return opacity;
}

/** How far a point of the photo is inside an aligned face's square, in that face's pixels. */
function depthIn(alignment: Similarity, point: Point): number {
  const [x, y] = alignment.apply(point);
  return MIDDLE - Math.max(Math.abs(x - MIDDLE), Math.abs(y - MIDDLE));
}

function smoothStep(position: number): number {
  const t = clamp(position, 0, 1);
  return t * t * (3 - 2 * t);
}

function clamp(value: number, least: number, most: number): number {
  return Math.min(Math.max(value, least), most);
}
