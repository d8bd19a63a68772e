/** The sliced Wasserstein distance between two sets' patches, level by level (Karras et al., 2018). */
import { setImmediate } from 'node:timers/promises';

import type { PixelArray } from '@limpid/core/contracts';
import { toFloat, toRgb } from '@limpid/core/pixels';
import { LimpidError } from '@limpid/fileio/base';
import {
  dispose,
  interpolate,
  matMul,
  reshape,
  sub,
  tensor,
  type Tensor4D,
  tidy,
  upfirdn2d,
} from '@limpid/ops';
import type { Random } from '@limpid/ops/random';

import { checkEnough, meanOf, toMatrix, valuesOf } from './rows.js';

const RGB = 3;
const PATCH = 7;
const REACH = (PATCH - 1) / 2;
const PER_CHANNEL = PATCH * PATCH;
const DESCRIPTOR = RGB * PER_CHANNEL;
const PATCHES_PER_IMAGE = 128;
const DIRECTIONS = 512;
/** Directions whose projections are held at once. */
const DIRECTIONS_AT_ONCE = 32;
/** Images whose patches are projected at once. */
const IMAGES_AT_ONCE = 128;

const MOST_LEVELS = 4;
const LEAST_SIDE = 16;
const BINOMIAL = [1, 4, 6, 4, 1].map((weight) => weight / 16);
/** The scale in which papers report it. */
const GAIN = 1000;

/** The height of each level of the pyramid, from the finest. */
export function levelHeights(height: number): number[] {
  const heights = Array.from({ length: MOST_LEVELS }, (_, level) =>
    Math.floor(height / 2 ** level),
  );
  if (height < LEAST_SIDE) {
    throw new LimpidError(
      `the sliced Wasserstein distance needs images of at least ${LEAST_SIDE} pixels`,
    );
  }
  return heights.filter((each) => each >= LEAST_SIDE);
}

/** Chooses where a patch is centred, at least `reach` pixels inside a level. */
export type CentrePicker = (
  level: number,
  area: { width: number; height: number; reach: number },
) => readonly [x: number, y: number];

export function randomCentres(random: Random): CentrePicker {
  return (_level, { width, height, reach }) => [
    random.integer(reach, width - reach - 1),
    random.integer(reach, height - reach - 1),
  ];
}

/** Patches from the Laplacian pyramids of images of one size. Each image takes 75 kB for each level. */
export class PatchSet {
  /** For each level, each image's patches. A patch runs by channel, then column, then row. */
  readonly levels: Float32Array[][] = [];
  private readonly pickCentre: CentrePicker;
  private shape: readonly number[] | undefined;

  constructor(pickCentre: CentrePicker) {
    this.pickCentre = pickCentre;
  }

  async add(image: PixelArray): Promise<void> {
    const { shape, data } = toFloat(toRgb(image));
    this.checkShape(shape);
    const [height, width] = shape;
    const pyramid = tidy(() => {
      const signed = Float32Array.from(data, (value) => 2 * value - 1);
      return laplacianPyramid(tensor(signed, [1, height, width, RGB]), levelHeights(height).length);
    });

    try {
      for (const [level, band] of pyramid.entries()) {
        const patches = this.cutPatches(level, band.shape, await band.data<'float32'>());
        (this.levels[level] ??= []).push(patches);
      }
    } finally {
      dispose(pyramid);
    }
  }

  private checkShape(shape: readonly number[]): void {
    const [height, width] = shape;
    const [firstHeight, firstWidth] = (this.shape ??= shape);
    const multiple = 2 ** (levelHeights(height).length - 1);
    if (height !== firstHeight || width !== firstWidth) {
      throw new LimpidError(
        `the sliced Wasserstein distance needs images of one size, and has ${firstWidth}×${firstHeight} and ${width}×${height}`,
      );
    }
    if (height % multiple !== 0 || width % multiple !== 0 || width < PATCH * multiple) {
      throw new LimpidError(
        `the sliced Wasserstein distance cannot halve ${width}×${height} pixels: each side must be a multiple of ${multiple}, and at least ${PATCH * multiple}`,
      );
    }
  }

  private cutPatches(level: number, [, height, width]: number[], band: Float32Array): Float32Array {
    const patches = new Float32Array(PATCHES_PER_IMAGE * DESCRIPTOR);
    for (let at = 0; at < patches.length;) {
      const [centreX, centreY] = this.pickCentre(level, { width, height, reach: REACH });
      for (let channel = 0; channel < RGB; channel++) {
        for (let x = centreX - REACH; x <= centreX + REACH; x++) {
          for (let y = centreY - REACH; y <= centreY + REACH; y++) {
            patches[at++] = band[(y * width + x) * RGB + channel];
          }
        }
      }
    }
    return patches;
  }
}

function laplacianPyramid(image: Tensor4D, levels: number): Tensor4D[] {
  if (levels === 1) {
    return [image];
  }
  const smaller = upfirdn2d(image, BINOMIAL, { down: 2, padding: 2 });
  const blurred = upfirdn2d(interpolate(smaller, { scale: 2 }), BINOMIAL, { padding: 2 });
  return [sub(image, blurred), ...laplacianPyramid(smaller, levels - 1)];
}

/** For a level, the vectors along which patches are compared. Their lengths do not matter. */
export type DirectionPicker = (level: number) => Float32Array[];

export function randomDirections(random: Random): DirectionPicker {
  return () =>
    Array.from({ length: DIRECTIONS }, () =>
      Float32Array.from({ length: DESCRIPTOR }, () => random.normal()),
    );
}

/** The distance at each level, times 1000. The sets need as many images as each other, of one size. */
export async function slicedWasserstein(
  real: PatchSet,
  fake: PatchSet,
  pickDirections: DirectionPicker,
  signal?: AbortSignal,
): Promise<{ levels: number[]; mean: number }> {
  const [count, otherCount] = [real, fake].map(({ levels }) => levels.at(0)?.length ?? 0);
  checkEnough('the sliced Wasserstein distance', 'real', count, 1);
  if (count !== otherCount || real.levels.length !== fake.levels.length) {
    throw new LimpidError(
      `the sliced Wasserstein distance needs two like sets, and has ${count} images in ${real.levels.length} levels against ${otherCount} in ${fake.levels.length}`,
    );
  }

  const distances: number[] = [];
  for (const level of real.levels.keys()) {
    const sets = [real, fake].map(({ levels }) => standardised(levels[level]));
    const directions = pickDirections(level).map((direction) => {
      const length = Math.hypot(...direction);
      return direction.map((value) => value / length);
    });

    let total = 0;
    for (let first = 0; first < directions.length; first += DIRECTIONS_AT_ONCE) {
      await setImmediate();
      signal?.throwIfAborted();
      const some = directions.slice(first, first + DIRECTIONS_AT_ONCE);
      const [a, b] = [await project(sets[0], some), await project(sets[1], some)];
      total += a.reduce((sum, row, index) => sum + transportCost(row, b[index]), 0);
    }
    distances.push((GAIN * total) / directions.length);
  }
  return { levels: distances, mean: meanOf(distances) };
}

/** Patches, with what gives each channel a mean of 0 and a deviation of 1. */
interface StandardisedPatches {
  readonly images: readonly Float32Array[];
  readonly means: readonly number[];
  readonly gains: readonly number[];
}

function standardised(images: readonly Float32Array[]): StandardisedPatches {
  const [sums, squares] = [new Float64Array(RGB), new Float64Array(RGB)];
  for (const patches of images) {
    for (let i = 0; i < patches.length; i++) {
      const channel = Math.floor(i / PER_CHANNEL) % RGB;
      sums[channel] += patches[i];
      squares[channel] += patches[i] * patches[i];
    }
  }

  const count = images.length * PATCHES_PER_IMAGE * PER_CHANNEL;
  const means = [...sums].map((sum) => sum / count);
  const variances = means.map((mean, c) => (squares[c] - count * mean * mean) / (count - 1));
  // A flat channel has no scale, and stays flat.
  const gains = variances.map((variance) => (variance > Number.EPSILON ? variance ** -0.5 : 0));
  return { images, means, gains };
}

/** For each direction, the position of every patch along it. */
async function project(
  { images, means, gains }: StandardisedPatches,
  directions: readonly Float32Array[],
): Promise<Float32Array[]> {
  const channelOf = (i: number): number => Math.floor(i / PER_CHANNEL);
  const scaled = directions.map((each) => each.map((value, i) => value * gains[channelOf(i)]));
  const centre = Float32Array.from({ length: DESCRIPTOR }, (_, i) => means[channelOf(i)]);
  const rows = directions.map(() => new Float32Array(images.length * PATCHES_PER_IMAGE));

  for (let first = 0; first < images.length; first += IMAGES_AT_ONCE) {
    const some = images.slice(first, first + IMAGES_AT_ONCE);
    const count = some.length * PATCHES_PER_IMAGE;
    const positions = await valuesOf(() => {
      const patches = reshape(toMatrix(some), [count, DESCRIPTOR]);
      const centred = sub(patches, tensor(centre, [1, DESCRIPTOR]));
      return matMul(toMatrix(scaled), centred, { transposeB: true });
    });
    rows.forEach((row, index) =>
      row.set(positions.subarray(index * count, (index + 1) * count), first * PATCHES_PER_IMAGE),
    );
  }
  return rows;
}

/** On a line, the cheapest way to move one set onto another pairs them in order. */
function transportCost(a: Float32Array, b: Float32Array): number {
  a.sort();
  b.sort();
  let total = 0;
  for (let i = 0; i < a.length; i++) {
    total += Math.abs(a[i] - b[i]);
  }
  return total / a.length;
}
