// Flow says where the pixels of a frame go. To draw a moment in between, each pixel of that moment
// must know where it came from, so both flows are carried along themselves to it. Where several
// pixels land on one, the one that best matches its other end wins, as in softmax splatting
// (Niklaus and Liu, 2020): what is about to be hidden has no match.
import type { FlowField } from '@limpid/fileio/flow';
import type { Raster } from '@limpid/fileio/image';

/** A pixel's weight falls by e for each twentieth of white by which its two ends differ. */
const SHARPNESS = 20;
/** What a pixel that leaves the picture is taken to differ by: enough to lose to a real match. */
const UNMATCHED = 0.1;
/** The weight of a pixel's own flow, which decides only where nothing lands. */
const LAST_RESORT = 1e-12;
/** A frame is taken to show a pixel in full if this much lands on it. Flow that spreads gives less than 1. */
const FULL_COVER = 0.5;
/** So that a pixel that neither frame reaches is drawn from both. */
const LEAST_COVER = 1e-3;

/** A frame's flow to another, and how far each pixel of it can be trusted. */
export interface Motion {
  readonly flow: FlowField;
  readonly trust: Float32Array;
}

/**
 * For each pixel of a moment: how far what it shows moves from the first frame to the second, right
 * and down, and the share of its colour that the second frame gives.
 */
export interface Moment {
  readonly width: number;
  readonly height: number;
  readonly time: number;
  readonly values: Float32Array;
}

export const MOMENT_VALUES = 3;
/** What lands on a pixel: the weighted sums of its flows, their weight, and their unweighted amount. */
const LANDED_VALUES = 4;

export function weighMotion(flow: FlowField, from: Raster, to: Raster): Motion {
  const { width, height, channels } = from;
  const white = 256 ** from.data.BYTES_PER_ELEMENT - 1;
  const trust = new Float32Array(width * height);

  for (let y = 0, pixel = 0; y < height; y++) {
    for (let x = 0; x < width; x++, pixel++) {
      const endX = x + flow.data[2 * pixel];
      const endY = y + flow.data[2 * pixel + 1];
      let difference = UNMATCHED;
      if (endX > -0.5 && endX < width - 0.5 && endY > -0.5 && endY < height - 0.5) {
        difference = 0;
        for (let channel = 0; channel < channels; channel++) {
          const end = sampleLinear(to.data, to, channels, channel, endX, endY);
          difference += Math.abs(from.data[pixel * channels + channel] - end) / (white * channels);
        }
      }
      trust[pixel] = Math.exp(-SHARPNESS * difference);
    }
  }
  return { flow, trust };
}

/** `motions` are from the first frame to the second, and back. */
export function momentAt(motions: readonly Motion[], time: number): Moment {
  const { width, height } = motions[0].flow;
  const [first, second] = [carry(motions[0], time), carry(motions[1], 1 - time)];
  const values = new Float32Array(width * height * MOMENT_VALUES);
  const coverOf = (amount: number): number => Math.min(1, amount / FULL_COVER) + LEAST_COVER;

  for (let from = 0, to = 0; to < values.length; from += LANDED_VALUES, to += MOMENT_VALUES) {
    const weight = (1 - time) * first[from + 2] + time * second[from + 2];
    values[to] = ((1 - time) * first[from] - time * second[from]) / weight;
    values[to + 1] = ((1 - time) * first[from + 1] - time * second[from + 1]) / weight;

    // Where nothing of a frame lands, that part of the scene was hidden in it or outside it.
    const ofSecond = time * coverOf(second[from + 3]);
    values[to + 2] = ofSecond / (ofSecond + (1 - time) * coverOf(first[from + 3]));
  }
  return { width, height, time, values };
}

/** Moves every pixel `share` of the way along its flow. */
function carry({ flow, trust }: Motion, share: number): Float32Array {
  const { width, height, data } = flow;
  const landed = new Float32Array(width * height * LANDED_VALUES);
  const land = (pixel: number, x: number, y: number, amount: number): void => {
    if (x >= 0 && x < width && y >= 0 && y < height) {
      const to = (y * width + x) * LANDED_VALUES;
      const weight = amount * trust[pixel];
      landed[to] += weight * data[2 * pixel];
      landed[to + 1] += weight * data[2 * pixel + 1];
      landed[to + 2] += weight;
      landed[to + 3] += amount;
    }
  };

  for (let y = 0, pixel = 0; y < height; y++) {
    for (let x = 0; x < width; x++, pixel++) {
      const atX = x + share * data[2 * pixel];
      const atY = y + share * data[2 * pixel + 1];
      const left = Math.floor(atX);
      const top = Math.floor(atY);
      const across = atX - left;
      const down = atY - top;
      land(pixel, left, top, (1 - across) * (1 - down));
      land(pixel, left + 1, top, across * (1 - down));
      land(pixel, left, top + 1, (1 - across) * down);
      land(pixel, left + 1, top + 1, across * down);
      land(pixel, x, y, LAST_RESORT);
    }
  }
  return landed;
}

/** One channel of interleaved values at any position. The edges go on for ever. */
export function sampleLinear(
  values: ArrayLike<number>,
  { width, height }: { width: number; height: number },
  channels: number,
  channel: number,
  atX: number,
  atY: number,
): number {
  const x = Math.min(width - 1, Math.max(0, atX));
  const y = Math.min(height - 1, Math.max(0, atY));
  const left = Math.floor(x);
  const top = Math.floor(y);
  const above = (top * width + left) * channels + channel;
  const below = top + 1 < height ? above + width * channels : above;
  const step = left + 1 < width ? channels : 0;

  const upper = values[above] + (values[above + step] - values[above]) * (x - left);
  const lower = values[below] + (values[below + step] - values[below]) * (x - left);
  return upper + (lower - upper) * (y - top);
}
