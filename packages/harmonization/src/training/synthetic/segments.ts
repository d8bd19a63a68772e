// Masks that look like objects, made by joining a photo's patches.
import type { Size } from '@limpid/fileio/image';
import type { Random } from '@limpid/ops/random';

import { central } from './shapes.js';
import { PATCHES } from './superpixels.js';

/** The most contrast that is added for each patch between a candidate and the first one. */
const MOST_PULL = 0.08;
/** A real object has parts of different colours, as a person has skin and clothes. */
const PARTS = [1, 1, 2, 2, 3, 4];

export interface Patches {
  readonly size: Size;
  /** Each pixel's patch. */
  readonly labels: Uint8Array;
  /** Between each two patches, and infinite where they do not touch. */
  readonly contrasts: ArrayLike<number>;
}

/**
 * A mask of about `share` of the picture, with 255 in it and 0 elsewhere. Of some `candidates`, it is
 * the one that stands out most.
 */
export function drawSegment(
  { size, labels, contrasts }: Patches,
  share: number,
  candidates: number,
  random: Random,
): Uint8Array {
  const shares = new Float64Array(PATCHES);
  for (const label of labels) {
    shares[label] += 1 / labels.length;
  }

  const objects = Array.from({ length: candidates }, () => {
    const [row, column] = [size.height, size.width].map((side) =>
      Math.floor(side * central(random)),
    );
    const members = growObject(labels[row * size.width + column], shares, contrasts, share, random);
    const edges = borderOf(members, shares, contrasts);
    const total = edges.reduce((sum, { contrast }) => sum + contrast, 0);
    return { members, salience: total / Math.max(1, edges.length) };
  });

  const { members } = objects.reduce((best, each) => (each.salience > best.salience ? each : best));
  const levels = new Uint8Array(PATCHES);
  members.forEach((patch) => (levels[patch] = 255));
  return labels.map((label) => levels[label]);
}

function growObject(
  first: number,
  shares: Float64Array,
  contrasts: ArrayLike<number>,
  share: number,
  random: Random,
): number[] {
  const parts = random.choice(PARTS);
  const members: number[] = [];
  let start = first;

  for (let part = 1; ; part++) {
    const free = shares.map((each, patch) => (members.includes(patch) ? 0 : each));
    members.push(...growPart(start, free, contrasts, share / parts, random.uniform(0, MOST_PULL)));

    const edges = part < parts ? borderOf(members, shares, contrasts) : [];
    if (edges.length === 0) {
      return members;
    }
    start = random.choice(edges).patch;
  }
}

/** Crosses the weakest edges first. Between half of `share` and all of it, it stops at the strongest. */
function growPart(
  first: number,
  free: Float64Array,
  contrasts: ArrayLike<number>,
  share: number,
  pull: number,
): number[] {
  const order = [first];
  const costs = new Float64Array(PATCHES).fill(Infinity);
  const steps = new Uint8Array(PATCHES);
  let best = { count: 1, cost: -1 };

  for (let last = first, taken = 0; taken < share; order.push(last)) {
    taken += free[last];
    free[last] = 0;
    costs[last] = Infinity;

    let next = last;
    for (let patch = 0; patch < PATCHES; patch++) {
      const cost = contrasts[last * PATCHES + patch] + pull * steps[last];
      if (free[patch] > 0 && cost < costs[patch]) {
        costs[patch] = cost;
        steps[patch] = steps[last] + 1;
      }
      next = costs[patch] < costs[next] ? patch : next;
    }

    if (next === last) {
      break;
    }
    if (taken < share / 2 || costs[next] > best.cost) {
      best = { count: order.length, cost: taken < share / 2 ? -1 : costs[next] };
    }
    last = next;
  }
  return order.slice(0, best.count);
}

/** The patches in view that touch `members` from outside, once for each that they touch. */
function borderOf(
  members: readonly number[],
  shares: Float64Array,
  contrasts: ArrayLike<number>,
): { patch: number; contrast: number }[] {
  const edges = [];
  for (const member of members) {
    for (let patch = 0; patch < PATCHES; patch++) {
      const contrast = contrasts[member * PATCHES + patch];
      if (contrast < Infinity && shares[patch] > 0 && !members.includes(patch)) {
        edges.push({ patch, contrast });
      }
    }
  }
  return edges;
}
