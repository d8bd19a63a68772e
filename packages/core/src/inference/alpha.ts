import { Image } from '@limpid/fileio/image';

import type { Patch } from './patch.js';
import { repeat } from './tiling.js';

const [HIDDEN, QUEUED, COLOURED] = [0, 1, 2];

/**
 * Replaces the colour under fully transparent pixels, which is often black, by spreading the
 * visible colours outwards ring by ring. A network would otherwise mix it into the visible edge.
 */
export function bleedColours(source: Image, wrap: boolean): Image {
  const { width, height, channels } = source;
  const colours = channels - 1;
  const states = new Uint8Array(width * height).map((_, pixel) =>
    source.data[pixel * channels + colours] > 0 ? COLOURED : HIDDEN,
  );
  if (!states.includes(HIDDEN)) {
    return source;
  }

  // A Buffer's own `slice` would share the caller's memory.
  const data = source.depth === 16 ? new Uint16Array(source.data) : new Uint8Array(source.data);
  const neighbours = new Int32Array(4);
  const findNeighbours = (pixel: number): Int32Array => {
    const [x, y] = [pixel % width, Math.floor(pixel / width)];
    neighbours[0] = y * width + move(x, -1, width, wrap);
    neighbours[1] = y * width + move(x, 1, width, wrap);
    neighbours[2] = move(y, -1, height, wrap) * width + x;
    neighbours[3] = move(y, 1, height, wrap) * width + x;
    return neighbours;
  };

  let ring: number[] = [];
  const enqueueAround = (pixel: number): void => {
    for (const neighbour of findNeighbours(pixel)) {
      if (states[neighbour] === HIDDEN) {
        states[neighbour] = QUEUED;
        ring.push(neighbour);
      }
    }
  };
  const colourFromAround = (pixel: number): void => {
    findNeighbours(pixel);
    for (let channel = 0; channel < colours; channel++) {
      let sum = 0;
      let count = 0;
      for (const neighbour of neighbours) {
        if (states[neighbour] === COLOURED) {
          sum += data[neighbour * channels + channel];
          count++;
        }
      }
      data[pixel * channels + channel] = Math.round(sum / count);
    }
  };

  states.forEach((state, pixel) => state === COLOURED && enqueueAround(pixel));
  while (ring.length > 0) {
    const current = ring;
    ring = [];
    current.forEach(colourFromAround);
    current.forEach((pixel) => (states[pixel] = COLOURED));
    current.forEach(enqueueAround);
  }
  return new Image({ ...source, data });
}

/** A step along an axis, which stays put at an end unless the ends meet. */
function move(position: number, step: number, length: number, wrap: boolean): number {
  const next = position + step;
  if (next >= 0 && next < length) {
    return next;
  }
  return wrap ? repeat(next, length) : position;
}

/**
 * Holds each value of an enlarged alpha patch between the four source values around it, in place.
 * The network then decides only the shape of edges: opaque stays opaque and clear stays clear.
 */
export function confineAlpha(enlarged: Patch, source: Patch): void {
  const around = (position: number, side: 'width' | 'height'): [number, number] => {
    const length = source[side];
    const centre = (position + 0.5) / (enlarged[side] / length) - 0.5;
    return [Math.max(0, Math.floor(centre)), Math.min(length - 1, Math.ceil(centre))];
  };
  const columns = Array.from({ length: enlarged.width }, (_, x) => around(x, 'width'));

  for (let y = 0, to = 0; y < enlarged.height; y++) {
    const [above, below] = around(y, 'height').map((row) =>
      source.values.subarray(row * source.width),
    );
    for (const [left, right] of columns) {
      const least = Math.min(above[left], above[right], below[left], below[right]);
      const most = Math.max(above[left], above[right], below[left], below[right]);
      enlarged.values[to] = Math.min(most, Math.max(least, enlarged.values[to]));
      to++;
    }
  }
}
