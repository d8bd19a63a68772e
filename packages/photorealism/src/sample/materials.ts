import { cellNoise, noise } from './noise.js';
import { along, mix, scale, unit, type Vector } from './vectors.js';

/** Each kind of thing, with its Cityscapes id and its id in MSeg's taxonomy. */
export const KINDS = {
  sky: [23, 142],
  road: [7, 98],
  pavement: [8, 100],
  terrain: [22, 102],
  vegetation: [21, 174],
  building: [11, 35],
  car: [26, 176],
  person: [24, 125],
  pole: [17, 143],
  light: [19, 136],
  sign: [20, 135],
} as const;
export type Kind = keyof typeof KINDS;

export interface Surface {
  readonly kind: Kind;
  readonly albedo: Vector;
  readonly normal: Vector;
  /** From 0 for a matte surface to 1 for glass. */
  readonly gloss: number;
}

/** `local` runs from -1 to 1 across the solid. */
export type Material = (point: Vector, normal: Vector, local: Vector) => Surface;

const GLASS: Vector = [0.03, 0.05, 0.08];
const PAINT: Vector = [0.75, 0.75, 0.7];
const STOREY = 3.2;

export function plain(kind: Kind, albedo: Vector, gloss = 0): Material {
  return (_, normal) => ({ kind, albedo, normal, gloss });
}

export const grass: Material = ([x, y, z], normal) => {
  const albedo = mix([0.07, 0.22, 0.03], [0.2, 0.33, 0.06], noise(x * 0.4, (y + z) * 0.15, 3));
  return { kind: 'terrain', albedo, normal, gloss: 0 };
};

/** A road of `halfWidth` along z, in grass, with a crossing at `crossing`. */
export function ground(halfWidth: number, crossing: number): Material {
  return (point, normal, local) => {
    const [x, , z] = point;
    const across = Math.abs(x);
    if (across > halfWidth) {
      return grass(point, normal, local);
    }
    const isPainted =
      Math.abs(z - crossing) < 1.8
        ? fraction(x) < 0.5
        : (across < 0.08 && fraction(z / 6) < 0.5) || Math.abs(across - halfWidth + 0.4) < 0.06;
    const wear = 0.75 + 0.5 * noise(x * 0.9, z * 0.2, 3);
    const albedo = isPainted ? PAINT : scale([0.15, 0.145, 0.16], wear);
    return { kind: 'road', albedo, normal, gloss: 0.2 };
  };
}

export const paving: Material = ([x, , z], normal) => {
  const shade = 0.88 + 0.2 * cellNoise(Math.floor(x), Math.floor(z));
  return { kind: 'pavement', albedo: scale([0.42, 0.39, 0.35], shade), normal, gloss: 0 };
};

export function leaves(colour: Vector): Material {
  return ([x, y, z], normal) => {
    const [u, v] = [(x + z) * 1.7, y * 1.9 + z * 0.4];
    const clump = noise(u, v, 2);
    const bump: Vector = [noise(u + 9, v) - 0.5, clump - 0.5, noise(u, v + 9) - 0.5];
    const albedo = scale(colour, 0.45 + 1.1 * clump);
    return { kind: 'vegetation', albedo, normal: unit(along(normal, bump, 1.8)), gloss: 0 };
  };
}

/** A wall with a window every `bay` metres on each storey, and shop fronts at the foot. */
export function facade(wall: Vector, bay: number): Material {
  return ([x, y, z], normal, local) => {
    const column = (Math.abs(normal[0]) > 0.5 ? z : x) / bay;
    const isShop = y < STOREY;
    const isCornice = local[1] > 0.92;
    const outside = Math.max(
      (Math.abs(fraction(column) - 0.5) - (isShop ? 0.36 : 0.2)) * bay,
      (Math.abs(fraction(y / STOREY) - 0.5) - (isShop ? 0.33 : 0.25)) * STOREY,
    );
    if (outside < 0 && !isCornice) {
      const curtain = 1 + 3 * cellNoise(Math.floor(column), Math.floor(y / STOREY)) ** 3;
      return { kind: 'building', albedo: scale(GLASS, curtain), normal, gloss: 1 };
    }
    const stain = (isShop ? 0.7 : 0.9) + 0.2 * noise((x + z) * 0.8, y * 0.3, 2);
    const albedo = outside < 0.12 || isCornice ? mix(wall, PAINT, 0.6) : scale(wall, stain);
    return { kind: 'building', albedo, normal, gloss: 0 };
  };
}

export function carBody(paint: Vector, lamps: Vector): Material {
  return (_, normal, [x, y, z]) => {
    const isEnd = Math.abs(z) > 0.99;
    let albedo = y < -0.65 ? GLASS : paint;
    if (isEnd && Math.abs(Math.abs(x) - 0.7) < 0.2 && Math.abs(y - 0.35) < 0.2) {
      albedo = lamps;
    } else if (isEnd && Math.abs(x) < 0.27 && Math.abs(y + 0.15) < 0.17) {
      albedo = PAINT;
    }
    return { kind: 'car', albedo, normal, gloss: 0.7 };
  };
}

export function carCabin(paint: Vector): Material {
  return (_, normal, [x, y, z]) => {
    const isPillar = Math.min(Math.abs(x), Math.abs(z)) > 0.84 || Math.abs(z) < 0.05;
    const isGlass = y < 0.7 && !isPillar;
    return { kind: 'car', albedo: isGlass ? GLASS : paint, normal, gloss: isGlass ? 1 : 0.7 };
  };
}

export function roundSign(rim: Vector): Material {
  return (_, normal, [x, y]) => {
    return { kind: 'sign', albedo: x * x + y * y > 0.45 ? rim : PAINT, normal, gloss: 0.2 };
  };
}

function fraction(value: number): number {
  return value - Math.floor(value);
}
