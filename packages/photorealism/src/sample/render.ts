import type { PixelArray } from '@limpid/core/contracts';
import { Random } from '@limpid/ops/random';

import { type Hit, LOOKS } from './looks.js';
import { KINDS } from './materials.js';
import { distanceTo, normalAt, type Solid, SolidBins } from './solids.js';
import { layOutStreet, type Street } from './street.js';
import { along, dot, scale, unit, type Vector } from './vectors.js';

export interface SceneOptions {
  readonly seed: number;
  /** With the seed, it fixes the street. Both looks show the same one. */
  readonly index: number;
  readonly width: number;
  readonly height: number;
  readonly look: keyof typeof LOOKS;
}

export interface RenderedScene {
  readonly picture: PixelArray;
  /** The normal's x, y and z, 4 m over the depth, the albedo's red, green and blue, and gloss. */
  readonly gbuffers: PixelArray;
  /** Cityscapes ids. */
  readonly trueLabels: PixelArray;
  /** MSeg's ids. */
  readonly robustLabels: PixelArray;
}

export const SAMPLE_GBUFFERS = 8;

/** The picture's longer side spans this slope, which is about 70 degrees. */
const FIELD_OF_VIEW = 1.4;
const UNIT_DEPTH = 4;
const NEAREST = 0.1;
const UP: Vector = [0, 1, 0];

/** Pixels that differ from a neighbour by this much are drawn again with more rays. */
const EDGE_CONTRAST = 0.07;
// prettier-ignore
const SUBPIXELS = [[-0.375, -0.125], [0.125, -0.375], [0.375, 0.125], [-0.125, 0.375]];

/** Casts rays through a random street. */
export function renderScene({
  seed,
  index,
  width,
  height,
  look: name,
}: SceneOptions): RenderedScene {
  const random = new Random('photorealism sample', seed, index);
  const street = layOutStreet(random);
  const look = LOOKS[name];
  const trace = tracerFor(street);
  const step = FIELD_OF_VIEW / Math.max(width, height);

  const cast = (x: number, y: number): { hit: Hit | undefined; colour: Vector } => {
    const [right, up] = street.aim;
    const ray: Vector = [
      right + (x + 0.5 - width / 2) * step,
      up - (y + 0.5 - height / 2) * step,
      1,
    ];
    const hit = trace(ray);
    const light = hit ? look.shade(hit, unit(ray)) : look.sky(unit(ray), street.weather);
    return {
      hit,
      colour: [look.develop(light[0]), look.develop(light[1]), look.develop(light[2])],
    };
  };

  const pixels = width * height;
  const colours = new Float32Array(pixels * 3);
  const gbuffers = new Float32Array(pixels * SAMPLE_GBUFFERS);
  const [trueLabels, robustLabels] = [new Uint8Array(pixels), new Uint8Array(pixels)];
  for (let pixel = 0; pixel < pixels; pixel++) {
    const { hit, colour } = cast(pixel % width, Math.floor(pixel / width));
    colours.set(colour, pixel * 3);
    [trueLabels[pixel], robustLabels[pixel]] = KINDS[hit?.surface.kind ?? 'sky'];
    if (hit) {
      const { normal, albedo, gloss } = hit.surface;
      gbuffers.set([...normal, UNIT_DEPTH / hit.depth, ...albedo, gloss], pixel * SAMPLE_GBUFFERS);
    }
  }

  for (const pixel of edgePixels(colours, width)) {
    const [x, y] = [pixel % width, Math.floor(pixel / width)];
    const sum = SUBPIXELS.reduce<Vector>(
      (total, [right, down]) => along(total, cast(x + right, y + down).colour, 1),
      [0, 0, 0],
    );
    colours.set(scale(sum, 1 / SUBPIXELS.length), pixel * 3);
  }

  const grain = look.grain * Math.sqrt(3);
  const levels = new Uint8ClampedArray(
    colours.map((value) => 255 * (value + random.uniform(-grain, grain))),
  );
  return {
    picture: { shape: [height, width, 3], data: new Uint8Array(levels.buffer) },
    gbuffers: { shape: [height, width, SAMPLE_GBUFFERS], data: gbuffers },
    trueLabels: { shape: [height, width, 1], data: trueLabels },
    robustLabels: { shape: [height, width, 1], data: robustLabels },
  };
}

/** Finds what a ray from the camera meets. A ray's z is 1, so its length counts depth. */
function tracerFor({ solids, ground, camera, sun }: Street): (ray: Vector) => Hit | undefined {
  const inView = new SolidBins(solids, 0.02, ({ centre, half }) => {
    const [x, , z] = along(centre, camera, -1);
    const slopes = [x - half[0], x + half[0]].flatMap((edge) =>
      [z - half[2], z + half[2]].map((depth) => edge / Math.max(depth, NEAREST)),
    );
    return [
      Math.max(Math.min(...slopes), -FIELD_OF_VIEW),
      Math.min(Math.max(...slopes), FIELD_OF_VIEW),
    ];
  });
  const acrossSun = unit([sun[2], 0, -sun[0]]);
  const underSun = new SolidBins(solids, 1, ({ centre, half }) => {
    const reach = half[0] * Math.abs(acrossSun[0]) + half[2] * Math.abs(acrossSun[2]);
    return [dot(centre, acrossSun) - reach, dot(centre, acrossSun) + reach];
  });

  return (ray) => {
    let depth = ray[1] < 0 ? -camera[1] / ray[1] : Infinity;
    let nearest: Solid | undefined;
    for (const solid of inView.at(ray[0])) {
      const distance =
        solid.centre[2] - solid.half[2] < depth ? distanceTo(solid, camera, ray) : depth;
      if (distance < depth) {
        depth = distance;
        nearest = solid;
      }
    }
    if (depth === Infinity) {
      return undefined;
    }

    const point = along(camera, ray, depth);
    const surface = nearest
      ? nearest.material(point, normalAt(nearest, point), placeIn(nearest, point))
      : ground(point, UP, point);
    const facing = dot(surface.normal, sun);
    const isLit =
      facing > 0 &&
      underSun
        .at(dot(point, acrossSun))
        .every((solid) => solid === nearest || distanceTo(solid, point, sun) === Infinity);
    return { surface, point, depth, sunlight: isLit ? facing : 0 };
  };
}

function placeIn({ centre, half }: Solid, point: Vector): Vector {
  const [x, y, z] = along(point, centre, -1);
  return [x / half[0], y / half[1], z / half[2]];
}

function edgePixels(colours: Float32Array, width: number): Set<number> {
  const edges = new Set<number>();
  for (const step of [1, width]) {
    for (let at = step * 3; at < colours.length; at++) {
      if (Math.abs(colours[at] - colours[at - step * 3]) > EDGE_CONTRAST) {
        const pixel = Math.floor(at / 3);
        edges.add(pixel).add(pixel - step);
      }
    }
  }
  return edges;
}
