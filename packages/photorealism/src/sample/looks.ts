/** Two ways to light the same scene. The second differs by material, normal, depth and gloss. */
import type { Kind, Surface } from './materials.js';
import { noise } from './noise.js';
import { along, clamp01, dot, mix, multiply, scale, type Vector } from './vectors.js';

export interface Hit {
  readonly surface: Surface;
  readonly point: Vector;
  readonly depth: number;
  /** The cosine of the sun's angle, or 0 in shadow. */
  readonly sunlight: number;
}

export interface Look {
  /** `direction` has unit length. */
  sky(direction: Vector, weather: number): Vector;
  shade(hit: Hit, direction: Vector): Vector;
  /** From linear light to a level from 0 to 1. */
  develop(light: number): number;
  /** The deviation of the sensor's noise. */
  readonly grain: number;
}

/** An old game: vivid, evenly lit and matte, in perfectly clear air. */
const rendered: Look = {
  sky(direction, weather) {
    const blue = mix([0.3, 0.58, 1], [0.06, 0.25, 0.9], clamp01(direction[1] * 2.2));
    return mix(blue, [1, 1, 1], cloudCover(direction, weather));
  },
  shade: ({ surface, sunlight }) => scale(surface.albedo, 0.62 + 0.75 * sunlight),
  develop: (light) => clamp01(light) ** (1 / 2.2),
  grain: 0,
};

const HAZE: Vector = [0.8, 0.8, 0.76];
const SUN: Vector = [1.75, 1.45, 1];
const SKYLIGHT: Vector = [0.4, 0.5, 0.6];
const GROUND_LIGHT: Vector = [0.17, 0.15, 0.12];
const VISIBILITY = 330;

/** How real materials depart from the game's: darker asphalt, drier leaves. */
const TINTS: Partial<Record<Kind, Vector>> = {
  road: [0.5, 0.56, 0.54],
  pavement: [0.7, 0.72, 0.74],
  terrain: [1.1, 0.6, 0.9],
  vegetation: [0.85, 0.6, 0.7],
};

/** A camera on a hazy afternoon: warm sun, cool shade, reflections and a film's curve. */
const photo: Look = {
  sky: (direction, weather) =>
    mix(hazySky(direction), [1.25, 1.17, 1.05], 0.85 * cloudCover(direction, weather)),
  shade({ surface: { kind, albedo, normal, gloss }, point, depth, sunlight }, direction) {
    const grey = (albedo[0] + albedo[1] + albedo[2]) / 3;
    const faded = mix(albedo, [grey, grey, grey], kind === 'building' ? 0.4 : 0.15);
    const openness = normal[1] > 0.9 ? 1 : 0.6 + 0.4 * clamp01(point[1] / 3);
    const ambient = scale(mix(GROUND_LIGHT, SKYLIGHT, 0.5 + 0.5 * normal[1]), openness);
    const matte = multiply(
      multiply(faded, TINTS[kind] ?? [1, 1, 1]),
      along(ambient, SUN, sunlight),
    );

    const facing = -dot(direction, normal);
    const mirrored = along(direction, normal, 2 * facing);
    const seen = mix(scale(GROUND_LIGHT, 0.6), hazySky(mirrored), clamp01(0.4 + 5 * mirrored[1]));
    const reflected = mix(matte, seen, gloss * (0.07 + 0.4 * (1 - clamp01(facing)) ** 4));
    return mix(HAZE, reflected, Math.exp(-((depth / VISIBILITY) ** 1.3)));
  },
  develop: (light) => clamp01((1.6 * light) / (0.65 + light)) ** (1 / 1.5),
  grain: 0.004,
};

export const LOOKS = { rendered, photo };

function hazySky(direction: Vector): Vector {
  return mix(HAZE, [0.24, 0.4, 0.64], clamp01(direction[1] * 2.6));
}

function cloudCover([x, y, z]: Vector, weather: number): number {
  const reach = 1.4 / (y + 0.15);
  return clamp01((noise(x * reach + weather, z * reach, 4) - 0.52) * 5) * clamp01(y * 10);
}
