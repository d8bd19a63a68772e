import type { Material } from './materials.js';
import { along, unit, type Vector } from './vectors.js';

/** A box or an ellipsoid, lined up with the axes. */
export interface Solid {
  readonly shape: 'box' | 'ball';
  readonly centre: Vector;
  /** Half of its extent along each axis. */
  readonly half: Vector;
  readonly material: Material;
  /** How far from a box's edges its normals start to turn. */
  readonly bevel?: number;
}

const SHARP_BEVEL = 0.01;

/** How many times `direction` takes a ray to the solid, or Infinity where it misses. */
export function distanceTo(solid: Solid, origin: Vector, direction: Vector): number {
  const distance =
    solid.shape === 'box'
      ? enterBox(solid, origin, direction)
      : enterBall(solid, origin, direction);
  return distance > 0 ? distance : Infinity;
}

export function normalAt(
  { shape, centre, half, bevel = SHARP_BEVEL }: Solid,
  point: Vector,
): Vector {
  const offset = along(point, centre, -1);
  const part = (axis: number): number =>
    shape === 'ball'
      ? offset[axis] / half[axis] ** 2
      : Math.sign(offset[axis]) * Math.max(0, Math.abs(offset[axis]) - half[axis] + bevel);
  return unit([part(0), part(1), part(2)]);
}

function enterBox({ centre, half }: Solid, origin: Vector, direction: Vector): number {
  let enter = -Infinity;
  let leave = Infinity;
  for (let axis = 0; axis < 3; axis++) {
    const inverse = 1 / (direction[axis] || Number.EPSILON);
    const middle = (centre[axis] - origin[axis]) * inverse;
    const reach = half[axis] * Math.abs(inverse);
    enter = Math.max(enter, middle - reach);
    leave = Math.min(leave, middle + reach);
  }
  return enter <= leave ? enter : NaN;
}

function enterBall({ centre, half }: Solid, origin: Vector, direction: Vector): number {
  let square = 0;
  let linear = 0;
  let constant = -1;
  for (let axis = 0; axis < 3; axis++) {
    const from = (origin[axis] - centre[axis]) / half[axis];
    const step = direction[axis] / half[axis];
    square += step * step;
    linear += from * step;
    constant += from * from;
  }
  return (-linear - Math.sqrt(linear * linear - square * constant)) / square;
}

/** Solids sorted into bins along one coordinate that a ray keeps, so that it meets only a few. */
export class SolidBins {
  private readonly bins = new Map<number, Solid[]>();
  private readonly width: number;

  constructor(solids: readonly Solid[], width: number, rangeOf: (solid: Solid) => number[]) {
    this.width = width;
    for (const solid of solids) {
      const [low, high] = rangeOf(solid);
      for (let bin = Math.floor(low / width); bin <= high / width; bin++) {
        this.bins.set(bin, [...(this.bins.get(bin) ?? []), solid]);
      }
    }
  }

  at(coordinate: number): readonly Solid[] {
    return this.bins.get(Math.floor(coordinate / this.width)) ?? [];
  }
}
