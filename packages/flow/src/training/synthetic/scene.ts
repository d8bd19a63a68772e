// Draws what a synthetic pair shows: its layers, where they lie and how they move.
import type { PixelArray } from '@limpid/core/contracts';
import type { Range } from '@limpid/engine/data';
import type { Size } from '@limpid/fileio/image';
import type { Random } from '@limpid/ops/random';

import { Affine, type Point, SQUARE_CORNERS } from '../../field/affine.js';
import { clamp, sizeOf } from '../../field/resample.js';
import type { Photos } from './photos.js';
import { pickShape, SHAPE_CENTRE, SHAPE_SIDE } from './shapes.js';
import type { Texture } from './texture.js';

export interface SceneOptions {
  readonly size: Size;
  readonly shapes: Range;
  readonly motion: { readonly median: number; readonly spread: number; readonly max: number };
  readonly lighting: number;
  /** Pixels of the photo to one of the frame, in the layers that are sharp. */
  readonly spacing?: Range;
}

/** A layer as one frame shows it. */
export interface Layer extends Texture {
  /** From this frame to the other of a pair, or in a clip its course without the shake. */
  readonly motion: Affine;
  /** The background has none. */
  readonly outline?: Outline | undefined;
}

export interface Outline {
  readonly shape: Float32Array;
  /** From the frame's pixels to the shape's grid. */
  readonly toShape: Affine;
  /** How much the opacity rises with each step of depth. */
  readonly steepness: number;
}

const ODDS = {
  stillCamera: 0.1,
  /** That a shape moves with the background as well as by itself. */
  carried: 0.6,
  soft: 0.2,
  faded: 0.3,
  relit: 0.5,
  shaken: 0.5,
};

/** Above 1.4 or so, the renderer's filter would alias. */
const SHARP_SPACING: Range = [0.9, 1.4];
const SOFT_SPACING: Range = [0.35, 0.9];
/** The side of a shape's grid, as a share of the frame's mean side. */
const SHAPE_SIZE: Range = [0.45, 1.8];
const SHAPE_STRETCH: Range = [0.7, 1.4];
/** In pixels, from clear to opaque. */
const EDGE_WIDTH: Range = [1.2, 2.2];
const FADED_CONTRAST: Range = [0.2, 0.8];
const TINT_DEVIATION = 0.12;

/** The deviation of the log of a shape's speed, about that of its scene. */
const SPEED_VARIETY = 0.6;
/** How far turning, zooming and stretching each move a layer's rim, against its shift. */
const DEFORMATION = 0.25;
const MOST_DEFORMATION = 0.2;

/** The layers of two frames, from the nearest to the background. Each moves towards the other. */
export async function drawScene(
  photos: Photos,
  options: SceneOptions,
  random: Random,
): Promise<[first: Layer[], second: Layer[]]> {
  const layers = await drawLayers(photos, options, random);
  const relight = drawLighting(options, random);
  const second = layers.map((layer) => ({
    ...advance(layer, layer.motion, relight()),
    motion: layer.motion.inverse(),
  }));
  return [layers, second];
}

/** The layers of each frame of a clip, in which each keeps its course while the camera may shake. */
export async function drawShot(
  photos: Photos,
  options: SceneOptions & { readonly frames: number; readonly shake: number },
  random: Random,
): Promise<Layer[][]> {
  const shot = [await drawLayers(photos, options, random)];
  const shake = random.chance(ODDS.shaken) ? random.uniform(0, options.shake) : 0;

  while (shot.length < options.frames) {
    const jolt = Affine.shift(random.normal(0, shake), random.normal(0, shake));
    const relight = drawLighting(options, random);
    const layers = shot[shot.length - 1];
    shot.push(layers.map((layer) => advance(layer, layer.motion.followedBy(jolt), relight())));
  }
  return shot;
}

async function drawLayers(photos: Photos, options: SceneOptions, random: Random): Promise<Layer[]> {
  const { size, motion: limits, spacing = SHARP_SPACING } = options;
  const speed = limits.median * limits.spread ** random.normal();
  const frame = Affine.scale(size.width, size.height).followedBy(
    Affine.shift((size.width - 1) / 2, (size.height - 1) / 2),
  );

  const pan = drawMotion(frame, random.chance(ODDS.stillCamera) ? 0 : speed, random);
  const camera = limited(pan, frame, limits.max);
  const layers: Layer[] = [
    { ...drawTexture(await photos.pick(random), frame, spacing, random), motion: camera },
  ];

  for (let count = random.integer(...options.shapes); count > 0; count--) {
    const region = drawRegion(size, random);
    const own = drawMotion(region, speed * Math.exp(random.normal(0, SPEED_VARIETY)), random);
    const whole = random.chance(ODDS.carried) ? own.followedBy(camera) : own;

    layers.unshift({
      ...drawTexture(await photos.pick(random), region, spacing, random),
      motion: limited(whole, region, limits.max),
      outline: drawOutline(region, random),
    });
  }
  return layers;
}

/** Gives, for one layer after another, the change of its light from a frame to the next. */
function drawLighting(options: SceneOptions, random: Random): () => number {
  const lighting = random.chance(ODDS.relit) ? options.lighting : 0;
  const exposure = random.normal(0, lighting);
  return () => Math.exp(random.normal(exposure, lighting / 2));
}

/** Where a shape lies. Like every region here, it is a map from the unit square to the frame. */
function drawRegion({ width, height }: Size, random: Random): Affine {
  const side = Math.sqrt(width * height) * logUniform(SHAPE_SIZE, random);
  const stretch = logUniform(SHAPE_STRETCH, random);
  return Affine.scale(side * stretch, side / stretch)
    .followedBy(Affine.turn(random.uniform(0, 360)))
    .followedBy(Affine.shift(random.uniform(0, width), random.uniform(0, height)));
}

function drawOutline(region: Affine, random: Random): Outline {
  const toGrid = Affine.scale(SHAPE_SIDE).followedBy(Affine.shift(SHAPE_CENTRE, SHAPE_CENTRE));
  return {
    shape: pickShape(random),
    toShape: region.inverse().followedBy(toGrid),
    steepness: sideOf(region) / SHAPE_SIDE / random.uniform(...EDGE_WIDTH),
  };
}

function drawTexture(photo: PixelArray, region: Affine, sharp: Range, random: Random): Texture {
  const spacing = logUniform(random.chance(ODDS.soft) ? SOFT_SPACING : sharp, random);
  const { width, height } = sizeOf(photo);
  const [x, y] = [width, height].map((side) => {
    const margin = Math.min(side, spacing * sideOf(region)) / 2;
    return random.uniform(margin, side - margin);
  });
  const toPhoto = Affine.shift(-region.x0, -region.y0)
    .followedBy(Affine.turn(random.uniform(0, 360)))
    .followedBy(Affine.scale(spacing))
    .followedBy(Affine.shift(x, y));

  // Real footage has more plain walls and dim corners than photographers frame.
  const contrast = random.chance(ODDS.faded) ? random.uniform(...FADED_CONTRAST) : 1;
  const gains = [0, 1, 2].map(() => contrast * Math.exp(random.normal(0, TINT_DEVIATION)));
  return { photo, toPhoto, gains, offset: (1 - contrast) * random.uniform() ** 2 };
}

/** A shift by `speed` pixels in any direction, with a deformation in keeping with it. */
function drawMotion(region: Affine, speed: number, random: Random): Affine {
  const deviation = (DEFORMATION * speed) / (sideOf(region) / 2);
  const [spin, zoom, stretch] = [1, 1, 0.5].map((weight) =>
    clamp(random.normal(0, weight * deviation), -MOST_DEFORMATION, MOST_DEFORMATION),
  );
  const axis = random.uniform(0, 180);
  const shift = Affine.turn(random.uniform(0, 360)).apply([speed, 0]);

  return Affine.turn(-axis)
    .followedBy(Affine.scale(Math.exp(zoom + stretch), Math.exp(zoom - stretch)))
    .followedBy(Affine.turn(axis + (spin * 180) / Math.PI))
    .about([region.x0, region.y0])
    .followedBy(Affine.shift(...shift));
}

/** Slows a motion until no point of the region goes further than `most`. The corners go furthest. */
function limited(motion: Affine, region: Affine, most: number): Affine {
  const travel = (point: Point): number => {
    const [x, y] = motion.apply(point);
    return Math.hypot(x - point[0], y - point[1]);
  };
  const furthest = Math.max(...SQUARE_CORNERS.map((corner) => travel(region.apply(corner))));
  return furthest > most ? motion.partly(most / furthest) : motion;
}

/** The layer as the next frame shows it. */
function advance(layer: Layer, step: Affine, light: number): Layer {
  const { photo, toPhoto, gains, offset, motion, outline } = layer;
  const back = step.inverse();
  return {
    photo,
    toPhoto: back.followedBy(toPhoto),
    gains: gains.map((gain) => gain * light),
    offset: offset * light,
    motion,
    outline: outline && { ...outline, toShape: back.followedBy(outline.toShape) },
  };
}

/** Of a square with the region's area. */
function sideOf({ xx, xy, yx, yy }: Affine): number {
  return Math.sqrt(Math.abs(xx * yy - xy * yx));
}

function logUniform([low, high]: Range, random: Random): number {
  return low * (high / low) ** random.uniform();
}
