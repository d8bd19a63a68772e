// Cuts a photo into patches of like colour whose borders follow its edges, by k-means on colour and
// position (SLIC; Achanta et al., 2012).
import type { PixelArray } from '@limpid/core/contracts';
import { resize, toFloat } from '@limpid/core/pixels';

import { toOpponent } from './opponent.js';

const GRID = 9;
export const PATCHES = GRID * GRID;

const WORKING_SIDE = 108;
const ROUNDS = 3;
const SPECK_RADIUS = 2;
/** Three of colour, then the row and the column. */
const FEATURES = 5;
/** The difference in colour that counts as much as one step of the grid. */
const COMPACTNESS = 0.14;
/** Shading changes the luma within an object, so colour tells more about where it ends. */
const COLOUR_WEIGHTS = [1, 1.5, 1.5];

/** Each pixel's patch, on a small copy of the photo. */
export function findPatches(photo: PixelArray): PixelArray {
  const features = featuresOf(photo);
  const labels = new Uint8Array(WORKING_SIDE ** 2).map((_, pixel) => homeOf(pixel));

  for (let round = 0; round < ROUNDS; round++) {
    const centres = centresOf(features, labels);
    for (let pixel = 0; pixel < labels.length; pixel++) {
      labels[pixel] = nearestCentre(features, pixel, centres);
    }
  }
  return { shape: [WORKING_SIDE, WORKING_SIDE, 1], data: withoutSpecks(labels) };
}

/** For each two patches, how far apart their colours are, or infinity where they do not touch. */
export function findContrasts(photo: PixelArray, patches: PixelArray): PixelArray {
  const labels = patches.data;
  const centres = centresOf(featuresOf(photo), labels);
  const contrasts = new Float32Array(PATCHES * PATCHES).fill(Infinity);

  const link = (a: number, b: number): void => {
    if (a !== b && contrasts[a * PATCHES + b] === Infinity) {
      const gaps = [0, 1, 2].map((at) => centres[a * FEATURES + at] - centres[b * FEATURES + at]);
      contrasts[a * PATCHES + b] = contrasts[b * PATCHES + a] = Math.hypot(...gaps);
    }
  };
  for (let pixel = 0; pixel < labels.length - WORKING_SIDE; pixel++) {
    link(labels[pixel], labels[pixel + WORKING_SIDE]);
    if ((pixel + 1) % WORKING_SIDE > 0) {
      link(labels[pixel], labels[pixel + 1]);
    }
  }
  return { shape: [PATCHES, PATCHES, 1], data: contrasts };
}

/** Gives each pixel the commonest label round it, so that texture does not shred a patch. */
function withoutSpecks(labels: Uint8Array): Uint8Array {
  const votes = new Uint8Array(PATCHES);
  const last = WORKING_SIDE - 1;

  return labels.map((own, pixel) => {
    const row = Math.floor(pixel / WORKING_SIDE);
    const column = pixel % WORKING_SIDE;
    let commonest = own;
    votes.fill(0);
    for (let y = Math.max(0, row - SPECK_RADIUS); y <= Math.min(last, row + SPECK_RADIUS); y++) {
      const end = Math.min(last, column + SPECK_RADIUS);
      for (let x = Math.max(0, column - SPECK_RADIUS); x <= end; x++) {
        const label = labels[y * WORKING_SIDE + x];
        commonest = ++votes[label] > votes[commonest] ? label : commonest;
      }
    }
    return commonest;
  });
}

function featuresOf(photo: PixelArray): Float32Array {
  const small = resize(photo, { height: WORKING_SIDE, width: WORKING_SIDE }, { filter: 'area' });
  const colours = toOpponent(Float32Array.from(toFloat(small).data));
  const features = new Float32Array(WORKING_SIDE ** 2 * FEATURES);
  const perPixel = (COMPACTNESS * GRID) / WORKING_SIDE;

  for (let pixel = 0, o = 0; o < features.length; pixel++, o += FEATURES) {
    for (let channel = 0; channel < 3; channel++) {
      features[o + channel] = colours[pixel * 3 + channel] * COLOUR_WEIGHTS[channel];
    }
    features[o + 3] = Math.floor(pixel / WORKING_SIDE) * perPixel;
    features[o + 4] = (pixel % WORKING_SIDE) * perPixel;
  }
  return features;
}

/** The square of the grid that a pixel lies in. */
function homeOf(pixel: number): number {
  const step = WORKING_SIDE / GRID;
  return Math.floor(pixel / WORKING_SIDE / step) * GRID + Math.floor((pixel % WORKING_SIDE) / step);
}

/** A patch that has lost all its pixels gets NaN, and is never the nearest again. */
function centresOf(features: Float32Array, labels: PixelArray['data']): Float64Array {
  const sums = new Float64Array(PATCHES * FEATURES);
  const counts = new Uint32Array(PATCHES);
  for (let pixel = 0; pixel < labels.length; pixel++) {
    counts[labels[pixel]]++;
    for (let at = 0; at < FEATURES; at++) {
      sums[labels[pixel] * FEATURES + at] += features[pixel * FEATURES + at];
    }
  }
  return sums.map((sum, index) => sum / counts[Math.floor(index / FEATURES)]);
}

/** Looks among the patches that began in the pixel's own square and the eight round it. */
function nearestCentre(features: Float32Array, pixel: number, centres: Float64Array): number {
  const home = homeOf(pixel);
  const row = Math.floor(home / GRID);
  const column = home % GRID;
  let nearest = home;
  let least = Infinity;

  for (let y = Math.max(0, row - 1); y <= Math.min(GRID - 1, row + 1); y++) {
    for (let x = Math.max(0, column - 1); x <= Math.min(GRID - 1, column + 1); x++) {
      const patch = y * GRID + x;
      let distance = 0;
      for (let at = 0; at < FEATURES; at++) {
        const gap = features[pixel * FEATURES + at] - centres[patch * FEATURES + at];
        distance += gap * gap;
      }
      if (distance < least) {
        least = distance;
        nearest = patch;
      }
    }
  }
  return nearest;
}
