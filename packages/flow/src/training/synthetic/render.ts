// Renders one frame of a scene. Both frames are read straight from the photos in the same way, so
// neither is a resampled and softer copy of the other, and the flow is exact.
import type { Size } from '@limpid/fileio/image';

import { SQUARE_CORNERS } from '../../field/affine.js';
import { clamp } from '../../field/resample.js';
import type { Layer, Outline } from './scene.js';
import { depthAt, SHAPE_CENTRE, SHAPE_SIDE } from './shapes.js';
import { addTexture, type Bounds } from './texture.js';

const RGB = 3;

export interface Frame extends Size {
  /** RGB, with white at 1. */
  readonly colours: Float32Array;
  /** For each pixel, the index of the nearest layer that covers its centre. */
  readonly owners: Uint8Array;
}

/** Works from the nearest layer back, so that hidden pixels cost nothing. */
export function renderFrame(layers: readonly Layer[], { width, height }: Size): Frame {
  const colours = new Float32Array(width * height * RGB);
  const owners = new Uint8Array(width * height).fill(layers.length - 1);
  const frame = { width, height, colours, owners };
  // The share of each pixel that is still uncovered, and the share that the current layer takes.
  const clear = new Float32Array(width * height).fill(1);
  const shares = new Float32Array(width * height);

  for (const [index, layer] of layers.entries()) {
    const bounds = boundsOf(layer.outline, frame);
    if (layer.outline) {
      cover(layer.outline, index, bounds, frame, clear, shares);
    }
    addTexture(layer, layer.outline ? shares : clear, bounds, frame);
  }
  return frame;
}

/** Each pixel moves with the layer that owns it. */
export function flowOf(layers: readonly Layer[], { width, height, owners }: Frame): Float32Array {
  const flow = new Float32Array(2 * width * height);
  for (let y = 0, pixel = 0; y < height; y++) {
    for (let x = 0; x < width; x++, pixel++) {
      const { xx, xy, x0, yx, yy, y0 } = layers[owners[pixel]].motion;
      flow[2 * pixel] = xx * x + xy * y + x0 - x;
      flow[2 * pixel + 1] = yx * x + yy * y + y0 - y;
    }
  }
  return flow;
}

/** 1 where a pixel leaves the frame, or ends up behind one of the other frame's nearer layers. */
export function occlusionOf(
  { width, height, owners }: Frame,
  flow: Float32Array,
  others: readonly Layer[],
): Float32Array {
  const occlusion = new Float32Array(width * height);
  for (let pixel = 0; pixel < occlusion.length; pixel++) {
    const x = (pixel % width) + flow[2 * pixel];
    const y = Math.floor(pixel / width) + flow[2 * pixel + 1];

    let isHidden = x < -0.5 || y < -0.5 || x > width - 0.5 || y > height - 0.5;
    for (let nearer = 0; nearer < owners[pixel] && !isHidden; nearer++) {
      const { outline } = others[nearer];
      isHidden = outline !== undefined && covers(outline, x, y);
    }
    occlusion[pixel] = isHidden ? 1 : 0;
  }
  return occlusion;
}

function boundsOf(outline: Outline | undefined, { width, height }: Size): Bounds {
  if (!outline) {
    return [0, width - 1, 0, height - 1];
  }
  const toFrame = outline.toShape.inverse();
  const corners = SQUARE_CORNERS.map(([x, y]) =>
    toFrame.apply([SHAPE_CENTRE + x * SHAPE_SIDE, SHAPE_CENTRE + y * SHAPE_SIDE]),
  );
  const endsAlong = (axis: 0 | 1, side: number): [number, number] => {
    const along = corners.map((corner) => clamp(corner[axis], 0, side - 1) | 0);
    return [Math.min(...along), Math.max(...along)];
  };
  return [...endsAlong(0, width), ...endsAlong(1, height)];
}

/** Moves a shape's part of each pixel from `clear` to `shares`, and claims the centres that it covers. */
function cover(
  { shape, toShape, steepness }: Outline,
  index: number,
  [left, right, top, bottom]: Bounds,
  { width, owners }: Frame,
  clear: Float32Array,
  shares: Float32Array,
): void {
  const { xx, xy, x0, yx, yy, y0 } = toShape;
  const steepestRise = Math.SQRT2 * Math.hypot(xx, yx) * steepness;
  shares.fill(0);

  for (let y = top; y <= bottom; y++) {
    for (let x = left; x <= right; x++) {
      const pixel = y * width + x;
      const depth = depthAt(shape, xx * x + xy * y + x0, yx * x + yy * y + y0);
      const ramp = 0.5 + depth * steepness;
      if (ramp <= 0) {
        // The distance from the edge tells how many more pixels are outside too.
        x += (-ramp / steepestRise) | 0;
        continue;
      }

      shares[pixel] = ramp < 1 ? clear[pixel] * ramp : clear[pixel];
      clear[pixel] -= shares[pixel];
      if (depth > 0 && owners[pixel] > index) {
        owners[pixel] = index;
      }
    }
  }
}

function covers({ shape, toShape }: Outline, x: number, y: number): boolean {
  const { xx, xy, x0, yx, yy, y0 } = toShape;
  return depthAt(shape, xx * x + xy * y + x0, yx * x + yy * y + y0) > 0;
}
