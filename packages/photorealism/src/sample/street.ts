/** Lays out a straight street at random: houses and parks, trees, cars, people and signs. */
import type { Random } from '@limpid/ops/random';

import {
  carBody,
  carCabin,
  facade,
  grass,
  ground,
  leaves,
  type Material,
  paving,
  plain,
  roundSign,
} from './materials.js';
import type { Solid } from './solids.js';
import { scale, unit, type Vector } from './vectors.js';

export interface Street {
  readonly solids: readonly Solid[];
  /** The plane at a height of zero. */
  readonly ground: Material;
  readonly camera: Vector;
  /** The middle of the picture, as sideways and upward slopes from the street's direction. */
  readonly aim: readonly [number, number];
  /** The direction to the sun. */
  readonly sun: Vector;
  /** Picks the part of the clouds that is overhead. */
  readonly weather: number;
}

const LENGTH = 130;
const PAVEMENT_WIDTH = 3;
const KERB = 0.14;

// prettier-ignore
const WALLS: readonly Vector[] = [
  [0.5, 0.17, 0.1], [0.7, 0.55, 0.3], [0.62, 0.6, 0.56], [0.3, 0.4, 0.52], [0.66, 0.38, 0.22],
];
// prettier-ignore
const PAINTS: readonly Vector[] = [
  [0.6, 0.03, 0.03], [0.03, 0.12, 0.55], [0.75, 0.75, 0.75], [0.04, 0.04, 0.05], [0.75, 0.5, 0.03],
  [0.3, 0.33, 0.36],
];
const METAL = plain('pole', [0.16, 0.17, 0.18], 0.3);

export function layOutStreet(random: Random): Street {
  const halfWidth = random.uniform(4.2, 6);
  const sides = [-1, 1].flatMap((side) => roadside(random, side, halfWidth));
  const hills = [-300, -110, 60, 280].map((x) =>
    ball([x + random.uniform(-60, 60), 0, 420], [220, random.uniform(15, 55), 100], grass),
  );
  const sunward = random.choice([-1, 1]) * random.uniform(0.3, 0.8);

  return {
    solids: [...sides, ...hills],
    ground: ground(halfWidth, random.uniform(8, 60)),
    camera: [random.uniform(-1, 2.5), random.uniform(1.4, 1.9), 0],
    aim: [random.uniform(-0.25, 0.25), random.uniform(0.02, 0.1)],
    sun: unit([sunward, random.uniform(0.8, 1.3), random.uniform(-0.9, -0.2)]),
    weather: random.uniform(0, 500),
  };
}

function roadside(random: Random, side: number, halfWidth: number): Solid[] {
  const at = (fromKerb: number): number => side * (halfWidth + fromKerb);
  const solids = [
    box([at(PAVEMENT_WIDTH / 2), 0, LENGTH], [PAVEMENT_WIDTH / 2, KERB, LENGTH], paving),
  ];
  const every = (least: number, most: number, end: number, make: (z: number) => Solid[]): void => {
    for (let z = random.uniform(6, most); z < end; z += random.uniform(least, most)) {
      solids.push(...make(z));
    }
  };

  const builtUp = random.uniform(0.3, 1);
  for (let z = 4; z < LENGTH;) {
    const length = random.uniform(9, 18);
    const middle = z + length / 2;
    if (random.chance(builtUp)) {
      const height = 3.2 * random.integer(2, 5) + 0.6;
      const wall = facade(random.choice(WALLS), random.uniform(2, 3));
      solids.push(
        box([at(random.uniform(9, 11)), height / 2, middle], [6, height / 2, length / 2], wall),
      );
    } else {
      solids.push(...tree(random, at(random.uniform(5, 12)), middle, 1.4));
    }
    z += length + random.uniform(0, 2);
  }

  every(12, 34, 90, (z) => tree(random, at(1.3), z + 4, 0.9));
  every(7, 24, 80, (z) => car(random, at(-random.uniform(1.3, 2.4)), z + 2, side > 0));
  every(5, 22, 45, (z) => person(random, at(random.uniform(0.8, 2.6)), z));
  every(12, 24, 70, (z) => streetFurniture(random, at(0.35), z, side));
  return solids;
}

function tree(random: Random, x: number, z: number, size: number): Solid[] {
  const crown = leaves([random.uniform(0.04, 0.16), random.uniform(0.2, 0.33), 0.03]);
  const near = (middle: number, reach: number): number =>
    middle + size * random.uniform(-reach, reach);
  const clumps = Array.from({ length: 14 }, () =>
    ball(
      [near(x, 1.3), near(4.4 * size, 1.3), near(z, 1.3)],
      scale([1, 0.85, 1], near(size * 0.9, 0.3)),
      crown,
    ),
  );
  const bark = plain('vegetation', [0.13, 0.08, 0.04]);
  return [box([x, 2 * size, z], scale([0.15, 2, 0.15], size), bark, 0.12), ...clumps];
}

function car(random: Random, x: number, z: number, isLeaving: boolean): Solid[] {
  const paint = random.choice(PAINTS);
  const lamps: Vector = isLeaving ? [0.8, 0.02, 0.01] : [0.9, 0.9, 0.75];
  const [cabinHeight, cabinLength] = random.chance(0.25) ? [0.42, 1.65] : [0.25, 1.1];
  const tyre = plain('car', [0.015, 0.015, 0.015]);
  const wheels = [-0.78, 0.78].flatMap((across) =>
    [-1.4, 1.4].map((ahead) => ball([x + across, 0.3, z + ahead], [0.19, 0.36, 0.38], tyre)),
  );
  return [
    box([x, 0.6, z], [0.88, 0.34, 2.1], carBody(paint, lamps), 0.25),
    box([x, 0.93 + cabinHeight, z], [0.74, cabinHeight, cabinLength], carCabin(paint), 0.22),
    ...wheels,
  ];
}

function person(random: Random, x: number, z: number): Solid[] {
  const trousers = plain('person', [0.03, 0.04, random.uniform(0.04, 0.2)]);
  const skin = plain('person', scale([0.6, 0.36, 0.25], random.uniform(0.25, 1)));
  return [
    ...[-0.1, 0.1].map((step) => ball([x + step, 0.6, z + step], [0.1, 0.55, 0.11], trousers)),
    ball([x, 1.3, z], [0.26, 0.4, 0.17], plain('person', random.choice(PAINTS))),
    ball([x, 1.78, z], [0.11, 0.13, 0.11], skin),
  ];
}

/** A lamp, a sign or a traffic light. */
function streetFurniture(random: Random, x: number, z: number, side: number): Solid[] {
  const post = (height: number): Solid =>
    box([x, height / 2, z], [0.06, height / 2, 0.06], METAL, 0.05);
  const pick = random.uniform();
  if (pick < 0.45) {
    return [post(6), box([x - side * 0.7, 6, z], [0.8, 0.06, 0.12], METAL)];
  }
  if (pick < 0.8) {
    const face = roundSign(random.choice(PAINTS.slice(0, 2)));
    return [post(2.9), ball([x, 2.7, z - 0.1], [0.4, 0.4, 0.03], face)];
  }
  const lit = plain('light', random.chance(0.5) ? [1, 0.05, 0.02] : [0.05, 1, 0.3]);
  return [
    post(3),
    box([x, 3.3, z], [0.19, 0.5, 0.14], plain('light', [0.02, 0.02, 0.02])),
    ball([x, 3.5, z - 0.12], [0.13, 0.13, 0.08], lit),
  ];
}

function box(centre: Vector, half: Vector, material: Material, bevel?: number): Solid {
  return { shape: 'box', centre, half, material, ...(bevel && { bevel }) };
}

function ball(centre: Vector, half: Vector, material: Material): Solid {
  return { shape: 'ball', centre, half, material };
}
