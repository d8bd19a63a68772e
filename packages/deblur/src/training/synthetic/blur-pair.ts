import type { PixelArray } from '@limpid/core/contracts';
import { crop, toGrey, toRgb } from '@limpid/core/pixels';
import {
  addNoise,
  compress,
  drawQuality,
  jpegOptions,
  noiseOptions,
  probability,
  range,
} from '@limpid/engine/data';
import type { Random } from '@limpid/ops/random';
import { z } from 'zod';

import { KERNEL_RADIUS, KERNEL_SIDE } from '../../blur-kernel.js';
import { convolve, ToneCurve } from './exposure.js';
import { drawDefocus, drawShake, drawSweep, kernelOf, type Path, STILL, vary } from './motion.js';

const AS_STORED = new ToneCurve(1);
const LINEAR_LIGHT = new ToneCurve(2.2);
/** A spot this much narrower than a trail is long loses about as much detail. */
const DEFOCUS_SHRINK = 0.3;
/** Of uneven blurs, those with a second object. The rest change smoothly across the picture. */
const OBJECT_ODDS = 0.4;
const OBJECT_EDGE = 8;

const weight = z.number().nonnegative();

export const blurOptions = {
  blurLength: range(
    z
      .number()
      .positive()
      .max(2 * KERNEL_RADIUS),
  ).default([2, 27]),
  kinds: z
    .strictObject({
      sweep: weight.default(0),
      shake: weight.default(0),
      defocus: weight.default(0),
      none: weight.default(0),
    })
    .refine((kinds) => Object.values(kinds).some(Boolean), 'give some kind a weight above 0')
    .default({ sweep: 1, shake: 1, defocus: 0, none: 0 }),
  uneven: probability.default(0),
  linearLight: probability.default(0.5),
  noise: noiseOptions.optional(),
  jpeg: jpegOptions.optional(),
};

export type BlurOptions = z.output<z.ZodObject<typeof blurOptions>>;

export interface BlurPair {
  readonly gt: PixelArray;
  readonly img: PixelArray;
  /** [33, 33, 1]. For an uneven blur, the mean over the picture. */
  readonly kernel: PixelArray;
}

/** `scene` is a square of 8-bit pixels, of which the pair leaves out the kernel's radius all round. */
export async function drawBlurPair(
  scene: PixelArray,
  given: BlurOptions,
  random: Random,
): Promise<BlurPair> {
  const size = scene.shape[0] - 2 * KERNEL_RADIUS;
  const gt = crop(scene, { top: KERNEL_RADIUS, left: KERNEL_RADIUS, height: size, width: size });
  const curve = random.chance(given.linearLight) ? LINEAR_LIGHT : AS_STORED;
  const light = curve.decode(scene.data);

  const path = drawPath(given, random);
  const kernel = kernelOf(path);
  const blurred = convolve(light, size, kernel);

  if (path !== STILL && random.chance(given.uneven)) {
    const isObject = random.chance(OBJECT_ODDS);
    const other = kernelOf(isObject ? drawPath(given, random) : vary(path, random));
    const fade = isObject ? OBJECT_EDGE : size;
    const share = fadeInto(blurred, convolve(light, size, other), size, fade, random);
    kernel.forEach((value, tap) => (kernel[tap] = value + share * (other[tap] - value)));
  }

  const img = await record({ shape: gt.shape, data: curve.encode(blurred) }, given, random);
  return { gt, img, kernel: { shape: [KERNEL_SIDE, KERNEL_SIDE, 1], data: kernel } };
}

function drawPath({ kinds, blurLength: [least, most] }: BlurOptions, random: Random): Path {
  // Short blurs are the more common, and the ones of which most can be undone.
  const length = random.uniform(Math.sqrt(least), Math.sqrt(most)) ** 2;
  const { sweep, shake, defocus, none } = kinds;
  const lot = random.uniform(0, sweep + shake + defocus + none);

  if (lot < sweep) {
    return drawSweep(length, random);
  }
  if (lot < sweep + shake) {
    return drawShake(length, random);
  }
  return lot < sweep + shake + defocus ? drawDefocus(1 + DEFOCUS_SHRINK * length, random) : STILL;
}

/** Gives `light` the values of `other` beyond a random line, and returns the share that it took. */
function fadeInto(
  light: Float32Array,
  other: Float32Array,
  size: number,
  fade: number,
  random: Random,
): number {
  const angle = random.uniform(0, 2 * Math.PI);
  const [across, down] = [Math.cos(angle) / fade, Math.sin(angle) / fade];
  const atCentre = 0.5 - (random.uniform(0, 0.3) * size) / fade;

  const channels = light.length / size ** 2;
  let total = 0;
  for (let y = 0, i = 0; y < size; y++) {
    for (let x = 0; x < size; x++) {
      const ramp = atCentre + (x - size / 2) * across + (y - size / 2) * down;
      const share = Math.min(Math.max(ramp, 0), 1);
      total += share;
      for (const end = i + channels; i < end; i++) {
        light[i] += share * (other[i] - light[i]);
      }
    }
  }
  return total / size ** 2;
}

async function record(
  pixels: PixelArray,
  { noise, jpeg }: BlurOptions,
  random: Random,
): Promise<PixelArray> {
  const noisy =
    noise && random.chance(noise.prob)
      ? addNoise(pixels, random.uniform(...noise.sigma), random)
      : pixels;
  if (!jpeg || !random.chance(jpeg.prob)) {
    return noisy;
  }
  const compressed = await compress(toRgb(noisy), drawQuality(jpeg, random));
  return pixels.shape[2] === 1 ? toGrey(compressed) : compressed;
}
