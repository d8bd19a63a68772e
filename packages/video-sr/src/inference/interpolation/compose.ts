import { setImmediate as nextTurn } from 'node:timers/promises';

import { allocateRaster, Image, type Raster } from '@limpid/fileio/image';

import { type Moment, MOMENT_VALUES, sampleLinear } from './motion.js';

const PIXELS_A_TURN = 2 ** 17;

// A cubic filter moves fine texture less far than it is asked to. Where the motion is under a pixel,
// that makes it worse than a plain fade, so the frames are sampled with a wide Lanczos filter.
const LOBES = 4;
const TAPS = 2 * LOBES;
/** The filter is worked out for this many positions between two pixels. */
const PHASES = 128;
const FILTERS = Float32Array.from(
  Array.from({ length: PHASES + 1 }, (_, phase) => filterAt(phase / PHASES)).flat(),
);

/**
 * Aliased detail moves against the flow, so a plain fade follows it better. This is the fade's share
 * where nothing moves. It falls to none at a motion of one pixel, before it could double an edge.
 */
const MOST_FADE = 0.5;

/** Fetches each pixel of a moment from both frames, which may be larger than its motion. */
export async function compose(
  [first, second]: readonly Image[],
  moment: Moment,
  signal: AbortSignal,
): Promise<Image> {
  const { width, height, channels, depth, metadata } = first;
  const result = new Image({ ...allocateRaster(first, channels, depth), metadata });
  const rowsATurn = Math.ceil(PIXELS_A_TURN / width);

  for (let y = 0; y < height; y++) {
    if (y % rowsATurn === 0) {
      await nextTurn();
      signal.throwIfAborted();
    }
    composeRow(first, second, moment, result, y);
  }
  return result;
}

function composeRow(first: Raster, second: Raster, moment: Moment, result: Image, y: number): void {
  const { width, height, channels, data } = result;
  const { values, time } = moment;
  const [scaleX, scaleY] = [width / moment.width, height / moment.height];
  const coarseY = (y + 0.5) / scaleY - 0.5;
  const white = 2 ** result.depth - 1;
  const colour = new Float64Array(channels);

  for (let x = 0, to = y * width * channels; x < width; x++) {
    const coarseX = (x + 0.5) / scaleX - 0.5;
    const right = sampleLinear(values, moment, MOMENT_VALUES, 0, coarseX, coarseY) * scaleX;
    const down = sampleLinear(values, moment, MOMENT_VALUES, 1, coarseX, coarseY) * scaleY;
    const share = sampleLinear(values, moment, MOMENT_VALUES, 2, coarseX, coarseY);
    const fade = MOST_FADE * Math.max(0, 1 - right * right - down * down);

    addSample(first, x - time * right, y - time * down, 1 - share, colour);
    addSample(second, x + (1 - time) * right, y + (1 - time) * down, share, colour);
    for (let channel = 0; channel < channels; channel++) {
      const faded = first.data[to] + (second.data[to] - first.data[to]) * time;
      const value = colour[channel] + (faded - colour[channel]) * fade;
      data[to++] = Math.min(white, Math.max(0, value)) + 0.5;
      colour[channel] = 0;
    }
  }
}

/** The edges of the frame go on for ever. */
function addSample(
  { width, height, channels, data }: Raster,
  atX: number,
  atY: number,
  weight: number,
  colour: Float64Array,
): void {
  const across = Math.round((atX - Math.floor(atX)) * PHASES) * TAPS;
  const down = Math.round((atY - Math.floor(atY)) * PHASES) * TAPS;
  const left = Math.floor(atX) - LOBES + 1;
  const top = Math.floor(atY) - LOBES + 1;
  const isInside = left >= 0 && left + TAPS <= width;

  for (let row = 0; row < TAPS; row++) {
    const rowStart = Math.min(height - 1, Math.max(0, top + row)) * width;
    for (let channel = 0; channel < channels; channel++) {
      let sum = 0;
      for (let tap = 0; tap < TAPS; tap++) {
        const x = isInside ? left + tap : Math.min(width - 1, Math.max(0, left + tap));
        sum += FILTERS[across + tap] * data[(rowStart + x) * channels + channel];
      }
      colour[channel] += weight * FILTERS[down + row] * sum;
    }
  }
}

function filterAt(fraction: number): number[] {
  const sinc = (x: number): number => (x === 0 ? 1 : Math.sin(Math.PI * x) / (Math.PI * x));
  const taps = Array.from({ length: TAPS }, (_, tap) => {
    const distance = tap - LOBES + 1 - fraction;
    return sinc(distance) * sinc(distance / LOBES);
  });
  const total = taps.reduce((sum, tap) => sum + tap);
  return taps.map((tap) => tap / total);
}
