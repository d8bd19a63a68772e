// Outlines for the layers. Each is stored as the distance to its edge, which interpolates well, so a
// coarse grid gives a clean edge at any size and any sub-pixel position.
import { Random } from '@limpid/ops/random';

import type { Point } from '../../field/affine.js';
import { clamp } from '../../field/resample.js';

/** A shape lies on a grid of this many points a side, and keeps clear of its border. */
export const SHAPE_SIDE = 96;
export const SHAPE_CENTRE = (SHAPE_SIDE - 1) / 2;

/** Each use turns and stretches a shape anew, so this many look endless. */
const SHAPE_COUNT = 256;
const REACH = SHAPE_CENTRE - 5;

const ODDS = { lattice: 0.1, twigs: 0.1, rounded: 0.5 };
const MOST_HOLES = 3;
const MOST_LIMBS = 4;

/** How far inside the edge a point is, in steps of the grid. It is negative outside. */
type Depth = (x: number, y: number) => number;

const drawn = new Map<number, Float32Array>();

/** The depths of a shape, row by row. Each is drawn when it is first wanted, from its number alone. */
export function pickShape(random: Random): Float32Array {
  const number = random.integer(0, SHAPE_COUNT - 1);
  const shape = drawn.get(number) ?? toGrid(drawShape(new Random('shape', number)));
  drawn.set(number, shape);
  return shape;
}

/** The depth at any point in the plane of a shape's grid. Beyond the grid, it is an upper bound. */
export function depthAt(shape: Float32Array, x: number, y: number): number {
  if (!(x >= 0 && y >= 0 && x < SHAPE_SIDE - 1 && y < SHAPE_SIDE - 1)) {
    return REACH - Math.max(Math.abs(x - SHAPE_CENTRE), Math.abs(y - SHAPE_CENTRE));
  }
  const column = x | 0;
  const row = y | 0;
  const at = row * SHAPE_SIDE + column;
  const below = at + SHAPE_SIDE;
  const upper = shape[at] + (x - column) * (shape[at + 1] - shape[at]);
  const lower = shape[below] + (x - column) * (shape[below + 1] - shape[below]);
  return upper + (y - row) * (lower - upper);
}

function toGrid(depth: Depth): Float32Array {
  return Float32Array.from({ length: SHAPE_SIDE ** 2 }, (_, index) =>
    depth((index % SHAPE_SIDE) - SHAPE_CENTRE, Math.floor(index / SHAPE_SIDE) - SHAPE_CENTRE),
  );
}

function drawShape(random: Random): Depth {
  const several = (least: number, most: number, draw: () => Depth): Depth[] =>
    Array.from({ length: random.integer(least, most) }, draw);

  if (random.chance(ODDS.twigs)) {
    return union(several(2, MOST_LIMBS, () => drawLimb(random)));
  }
  if (random.chance(ODDS.lattice)) {
    return without(drawBlob([0, 0], REACH, random), drawOpenings(random));
  }

  const radius = REACH * random.uniform(0.6, 1);
  const holes = several(0, MOST_HOLES, () =>
    drawBlob(
      drawPoint(radius * random.uniform(0, 0.6), random),
      radius * random.uniform(0.1, 0.35),
      random,
    ),
  );
  const body = without(drawBlob([0, 0], radius, random), union(holes));
  return union([body, ...several(0, MOST_LIMBS, () => drawLimb(random))]);
}

/** A polygon around a centre: a few sharp corners, or many on a wavy curve. */
function drawBlob([x, y]: Point, radius: number, random: Random): Depth {
  const isRounded = random.chance(ODDS.rounded);
  const count = isRounded ? 24 : random.integer(3, 9);
  const phases = [2, 3, 5].map((lobes) => ({ lobes, phase: random.uniform(0, 2 * Math.PI) }));
  const waviness = random.uniform(0, 0.13);

  const corners = Array.from({ length: count }, (_, index): Point => {
    const angle = (2 * Math.PI * (index + (isRounded ? 0 : random.uniform(0, 0.7)))) / count;
    const dip = isRounded
      ? phases.reduce((sum, { lobes, phase }) => sum + 1 + Math.sin(lobes * angle + phase), 0) *
        waviness
      : random.uniform(0, 0.5);
    return [x + radius * (1 - dip) * Math.cos(angle), y + radius * (1 - dip) * Math.sin(angle)];
  });
  return polygon(corners);
}

/** A thin part with one bend, from near the middle outwards. */
function drawLimb(random: Random): Depth {
  const joints = [0.2, 0.6, 1].map((share) => drawPoint(share * (REACH - 3), random));
  const radius = random.uniform(1, 3);
  return (x, y) => {
    const toFirst = squaredDistance(x, y, joints[0], joints[1]);
    return radius - Math.sqrt(Math.min(toFirst, squaredDistance(x, y, joints[1], joints[2])));
  };
}

/** The gaps of a fence. */
function drawOpenings(random: Random): Depth {
  const [acrossX, acrossY] = [random.uniform(10, 24), random.uniform(10, 40)];
  const bar = random.uniform(1, 3.5);
  const fromBar = (at: number, period: number): number =>
    Math.abs(at - period * Math.round(at / period));
  return (x, y) => Math.min(fromBar(x, acrossX), fromBar(y, acrossY)) - bar;
}

function drawPoint(distance: number, random: Random): Point {
  const angle = random.uniform(0, 2 * Math.PI);
  return [distance * Math.cos(angle), distance * Math.sin(angle)];
}

function polygon(corners: readonly Point[]): Depth {
  return (x, y) => {
    let nearest = Infinity;
    let isInside = false;
    for (let index = 0; index < corners.length; index++) {
      const a = corners[index];
      const b = corners[(index + 1) % corners.length];
      nearest = Math.min(nearest, squaredDistance(x, y, a, b));

      // A ray to the right from a point inside crosses an odd number of edges.
      if (a[1] > y !== b[1] > y && x < a[0] + ((b[0] - a[0]) * (y - a[1])) / (b[1] - a[1])) {
        isInside = !isInside;
      }
    }
    return isInside ? Math.sqrt(nearest) : -Math.sqrt(nearest);
  };
}

/** From (x, y) to the segment between `a` and `b`. */
function squaredDistance(x: number, y: number, a: Point, b: Point): number {
  const spanX = b[0] - a[0];
  const spanY = b[1] - a[1];
  const along = ((x - a[0]) * spanX + (y - a[1]) * spanY) / (spanX * spanX + spanY * spanY);
  const share = clamp(along, 0, 1);
  return (x - a[0] - share * spanX) ** 2 + (y - a[1] - share * spanY) ** 2;
}

function union(parts: readonly Depth[]): Depth {
  return (x, y) => parts.reduce((deepest, part) => Math.max(deepest, part(x, y)), -Infinity);
}

function without(whole: Depth, cut: Depth): Depth {
  return (x, y) => Math.min(whole(x, y), -cut(x, y));
}
