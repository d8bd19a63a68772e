// A mask here has one byte for each pixel: 255 in the foreground and 0 elsewhere.
import type { Size } from '@limpid/fileio/image';
import type { Random } from '@limpid/ops/random';

import { PATCHES } from './superpixels.js';

const OUTLINE_POINTS = 64;
const HARMONICS = [2, 3, 4, 5, 7];
/** The most contrast that is added for each patch between a candidate and the first one. */
const MOST_PULL = 0.08;

/**
 * Something like an object: patches joined across the weakest edges first, until about `share` of
 * the picture is taken. It stops where the next edge is strongest.
 */
export function drawSegment(
  labels: Uint8Array,
  contrasts: ArrayLike<number>,
  size: Size,
  share: number,
  random: Random,
): Uint8Array {
  const shares = new Float64Array(PATCHES);
  for (const label of labels) {
    shares[label] += 1 / labels.length;
  }

  const [row, column] = [size.height, size.width].map((side) => Math.floor(side * central(random)));
  const order = [labels[row * size.width + column]];
  const pull = random.uniform(0, MOST_PULL);
  const costs = new Float64Array(PATCHES).fill(Infinity);
  const steps = new Uint8Array(PATCHES);
  let taken = 0;
  let best = { count: 1, cost: -1 };

  while (taken < share) {
    const last = order[order.length - 1];
    taken += shares[last];
    shares[last] = 0;
    costs[last] = Infinity;
    for (let patch = 0; patch < PATCHES; patch++) {
      const cost = contrasts[last * PATCHES + patch] + pull * steps[last];
      if (shares[patch] > 0 && cost < costs[patch]) {
        costs[patch] = cost;
        steps[patch] = steps[last] + 1;
      }
    }

    const cost = Math.min(...costs);
    if (cost === Infinity) {
      break;
    }
    if (taken < share / 2 || cost > best.cost) {
      best = { count: order.length, cost: taken < share / 2 ? -1 : cost };
    }
    order.push(costs.indexOf(cost));
  }

  const levels = new Uint8Array(PATCHES);
  order.slice(0, best.count).forEach((patch) => (levels[patch] = 255));
  return labels.map((label) => levels[label]);
}

/** An ellipse, a box or a blob of about `share` of the picture, which ignores what is in it. */
export function drawShape({ height, width }: Size, share: number, random: Random): Uint8Array {
  const isBox = random.chance(0.2);
  const reach = Math.sqrt(share / (isBox ? 4 : Math.PI));
  const stretch = Math.exp(random.normal(0, 0.25));
  const [centreY, centreX] = [central(random), central(random)];
  const outline = drawOutline(random);
  const mask = new Uint8Array(height * width);

  for (let row = 0, o = 0; row < height; row++) {
    const y = ((row + 0.5) / height - centreY) / (reach * stretch);
    for (let column = 0; column < width; column++, o++) {
      const x = (((column + 0.5) / width - centreX) * stretch) / reach;
      const isInside = isBox ? Math.max(Math.abs(x), Math.abs(y)) < 1 : isWithin(outline, x, y);
      mask[o] = isInside ? 255 : 0;
    }
  }
  return mask;
}

/** The radius in each direction, once round. None reaches 2. */
function drawOutline(random: Random): number[] {
  const roughness = random.chance(0.3) ? 0 : random.uniform(0.1, 0.6);
  const waves = HARMONICS.map((turns) => ({
    turns,
    height: (roughness * random.uniform()) / turns,
    phase: random.uniform(0, 2 * Math.PI),
  }));
  return Array.from({ length: OUTLINE_POINTS + 2 }, (_, point) => {
    const angle = (2 * Math.PI * point) / OUTLINE_POINTS;
    return waves.reduce(
      (sum, wave) => sum + wave.height * Math.sin(wave.turns * angle + wave.phase),
      1,
    );
  });
}

function isWithin(outline: readonly number[], x: number, y: number): boolean {
  const radius = Math.sqrt(x * x + y * y);
  if (radius > 2) {
    return false;
  }
  const place = (Math.atan2(y, x) / (2 * Math.PI) + 0.5) * OUTLINE_POINTS;
  const point = Math.floor(place);
  return radius < outline[point] + (place - point) * (outline[point + 1] - outline[point]);
}

/** A fraction of a side, more often near the middle, where photographers put their subjects. */
function central(random: Random): number {
  return (random.uniform(0.05, 0.95) + random.uniform(0.05, 0.95)) / 2;
}
