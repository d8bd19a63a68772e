/** Random blurs, as the places that a point of light visits while the shutter is open. */
import type { Random } from '@limpid/ops/random';

import { KERNEL_AREA, KERNEL_RADIUS, KERNEL_SIDE } from '../../blur-kernel.js';

export type Point = readonly [x: number, y: number];

/** Equal shares of the exposure, with their centre of mass at (0, 0). */
export type Path = readonly Point[];

export const STILL: Path = [[0, 0]];

const STEPS = 96;
const DEFOCUS_POINTS = 400;
/** Datasets such as GoPro average this many frames of a video. */
const FRAME_COUNTS = [7, 9, 11, 13];
const ODDS = { exactLine: 0.35, frames: 0.2, softLens: 0.25 };

/** A steady sweep, `length` pixels from end to end: straight, or a little bent. */
export function drawSweep(length: number, random: Random): Path {
  const heading = random.uniform(0, 2 * Math.PI);
  const looseness = random.chance(ODDS.exactLine) ? 0 : random.uniform();
  const [turn, haste] = [random.normal(0, 0.7 * looseness), random.normal(0, 0.5 * looseness)];
  const path = travel((time) => {
    const [angle, speed] = [heading + turn * time, Math.exp(haste * time)];
    return [speed * Math.cos(angle), speed * Math.sin(angle)];
  });

  const count = random.chance(ODDS.frames) ? random.choice(FRAME_COUNTS) : STEPS;
  const frames = Array.from(
    { length: count },
    (_, frame) => path[Math.round((frame * (STEPS - 1)) / (count - 1))],
  );
  return throughLens(fit(frames, length), random);
}

/** A shaking hand: the velocity wanders, so the path bends, loops and lingers. */
export function drawShake(length: number, random: Random): Path {
  const memory = 1 - Math.exp(random.uniform(Math.log(0.005), Math.log(0.12)));
  const push = Math.sqrt(1 - memory ** 2);
  let velocity: Point = [random.normal(), random.normal()];
  const path = travel(() => {
    const [x, y] = velocity;
    velocity = [memory * x + push * random.normal(), memory * y + push * random.normal()];
    return velocity;
  });
  return throughLens(fit(path, length), random);
}

/** A lens out of focus: a disc or a Gaussian spot, about `length` pixels wide. */
export function drawDefocus(length: number, random: Random): Path {
  const isDisc = random.chance(0.5);
  const goldenAngle = Math.PI * (3 - Math.sqrt(5));
  const spot = Array.from({ length: DEFOCUS_POINTS }, (_, index): Point => {
    const share = (index + 0.5) / DEFOCUS_POINTS;
    const radius = (length / 2) * Math.sqrt(isDisc ? share : -Math.log(1 - 0.99 * share) / 2);
    return [radius * Math.cos(index * goldenAngle), radius * Math.sin(index * goldenAngle)];
  });
  return centre(spot);
}

/** The same motion as another part of the picture sees it, when the camera also rolls. */
export function vary(path: Path, random: Random): Path {
  const [angle, scale] = [random.normal(0, 0.25), Math.exp(random.normal(0, 0.25))];
  const [cosine, sine] = [scale * Math.cos(angle), scale * Math.sin(angle)];
  return path.map(([x, y]) => [cosine * x - sine * y, sine * x + cosine * y]);
}

/** The 33 × 33 kernel of a path. One that reaches further is shrunk to fit. */
export function kernelOf(path: Path): Float32Array {
  const reach = path.reduce((most, [x, y]) => Math.max(most, Math.abs(x), Math.abs(y)), 0);
  const scale = Math.min(1, (KERNEL_RADIUS - 1e-3) / reach);
  const kernel = new Float32Array(KERNEL_AREA);

  for (const point of path) {
    const [x, y] = [KERNEL_RADIUS + scale * point[0], KERNEL_RADIUS + scale * point[1]];
    const [right, down] = [x % 1, y % 1];
    const corner = Math.floor(y) * KERNEL_SIDE + Math.floor(x);
    kernel[corner] += ((1 - right) * (1 - down)) / path.length;
    kernel[corner + 1] += (right * (1 - down)) / path.length;
    kernel[corner + KERNEL_SIDE] += ((1 - right) * down) / path.length;
    kernel[corner + KERNEL_SIDE + 1] += (right * down) / path.length;
  }
  return kernel;
}

/** `time` runs from -1 to 1. */
function travel(velocityAt: (time: number) => Point): Path {
  let [x, y] = [0, 0];
  return Array.from({ length: STEPS }, (_, step) => {
    const velocity = velocityAt((2 * step) / (STEPS - 1) - 1);
    return [(x += velocity[0]), (y += velocity[1])];
  });
}

/** Centres a path, and makes the diagonal of the box round it `length` long. */
function fit(path: Path, length: number): Path {
  const [width, height] = [0, 1].map((axis) => {
    const places = path.map((point) => point[axis]);
    return Math.max(...places) - Math.min(...places);
  });
  const scale = length / Math.hypot(width, height);
  return centre(path.map(([x, y]) => [scale * x, scale * y]));
}

function centre(path: Path): Path {
  const [left, top] = [0, 1].map(
    (axis) => path.reduce((total, point) => total + point[axis], 0) / path.length,
  );
  return path.map(([x, y]) => [x - left, y - top]);
}

/** Some lenses thicken the trail. */
function throughLens(path: Path, random: Random): Path {
  if (!random.chance(ODDS.softLens)) {
    return path;
  }
  const radius = random.uniform(0.3, 0.9);
  return path.flatMap(([x, y]): Point[] => [
    [x - radius, y],
    [x + radius, y],
    [x, y - radius],
    [x, y + radius],
  ]);
}
