// The colour code of the Middlebury benchmark (Baker et al., 2011): the hue is a vector's direction,
// and the saturation its length.
import type { PixelArray } from '@limpid/core/contracts';
import { LimpidError } from '@limpid/fileio/base';
import { checkFlowField, type FlowField } from '@limpid/fileio/flow';
import { Image } from '@limpid/fileio/image';

export interface RenderOptions {
  /**
   * The length that gets full saturation; longer vectors are dimmed. By default it is the longest
   * in the field. Fix it to compare pictures, such as the frames of a video.
   */
  readonly maxFlow?: number | undefined;
}

const RGB = 3;
const UNKNOWN_ABOVE = 1e6;
const DIMMING = 0.75;
const WHEEL_SIDE = 151;

/** The corners of the colour cube, and the steps from each to the next. The eye tells more apart near red. */
const ARCS = [
  { from: [1, 0, 0], steps: 15 },
  { from: [1, 1, 0], steps: 6 },
  { from: [0, 1, 0], steps: 4 },
  { from: [0, 1, 1], steps: 11 },
  { from: [0, 0, 1], steps: 13 },
  { from: [1, 0, 1], steps: 6 },
];

const HUES = ARCS.flatMap(({ from, steps }, arc) => {
  const to = ARCS[(arc + 1) % ARCS.length].from;
  return Array.from({ length: steps }, (_, step) =>
    from.map((start, c) => start + ((to[c] - start) * step) / steps),
  );
});

/** Draws flow in colour. No motion is white, and unknown flow is black. */
export function renderFlow(field: FlowField, options: RenderOptions = {}): Image {
  const colours = flowColours(field, options).data;
  const data = new Uint8Array(colours.length);
  for (let index = 0; index < data.length; index++) {
    // Truncated, as in every other implementation.
    data[index] = 255 * colours[index];
  }
  return new Image({ width: field.width, height: field.height, channels: RGB, data });
}

/** The key to {@link renderFlow}: each pixel has the colour of the vector from the centre to it. */
export function colourWheel(side = WHEEL_SIDE): Image {
  if (!Number.isInteger(side) || side < 1) {
    throw new LimpidError(`a colour wheel needs a positive whole side, not ${side}`);
  }
  const centre = (side - 1) / 2;
  const data = Float32Array.from({ length: 2 * side * side }, (_, index) => {
    const pixel = index >> 1;
    return (index % 2 === 0 ? pixel % side : Math.floor(pixel / side)) - centre;
  });
  return renderFlow({ width: side, height: side, data });
}

/** What {@link renderFlow} draws, from 0 to 1. */
export function flowColours(field: FlowField, { maxFlow }: RenderOptions = {}): PixelArray {
  checkFlowField(field);
  if (maxFlow !== undefined && !(maxFlow > 0 && Number.isFinite(maxFlow))) {
    throw new LimpidError(`maxFlow must be a positive number, not ${maxFlow}`);
  }

  const { width, height, data } = field;
  const full = maxFlow ?? longestVector(field);
  const colours = new Float32Array(width * height * RGB);

  for (let pixel = 0; pixel < width * height; pixel++) {
    if (!isKnown(field, pixel)) {
      continue;
    }
    const length = lengthAt(data, pixel) / full;
    const turn = (Math.atan2(-data[2 * pixel + 1], -data[2 * pixel]) / Math.PI + 1) / 2;
    const place = turn * (HUES.length - 1);
    const below = Math.floor(place);
    const from = HUES[below];
    const to = HUES[(below + 1) % HUES.length];

    for (let c = 0; c < RGB; c++) {
      const hue = from[c] + (to[c] - from[c]) * (place - below);
      colours[RGB * pixel + c] = length <= 1 ? 1 - length * (1 - hue) : DIMMING * hue;
    }
  }
  return { shape: [height, width, RGB], data: colours };
}

/** The length of the longest known vector. It is never quite 0, so that it can be divided by. */
export function longestVector(field: FlowField): number {
  let longest = Number.EPSILON;
  for (let pixel = 0; pixel < field.width * field.height; pixel++) {
    if (isKnown(field, pixel)) {
      longest = Math.max(longest, lengthAt(field.data, pixel));
    }
  }
  return longest;
}

function isKnown({ data, valid }: FlowField, pixel: number): boolean {
  const larger = Math.max(Math.abs(data[2 * pixel]), Math.abs(data[2 * pixel + 1]));
  return valid?.[pixel] !== 0 && larger <= UNKNOWN_ABOVE;
}

function lengthAt(data: Float32Array, pixel: number): number {
  return Math.sqrt(data[2 * pixel] ** 2 + data[2 * pixel + 1] ** 2);
}
