import type { PixelArray } from '@limpid/core/contracts';
import { toBytes, toPixelArray, toRgb } from '@limpid/core/pixels';
import { Image, readImage } from '@limpid/fileio/image';
import { Random } from '@limpid/ops/random';
import { z } from 'zod';

import { probability, range } from './random-options.js';

const NORMAL_TABLE_LENGTH = 2 ** 15;
let normalTable: Float32Array | undefined;

export const jpegOptions = z.strictObject({
  prob: probability.default(1),
  quality: range(z.int().min(1).max(100)),
  /** Few qualities are drawn, evenly spread, so that each compressed photo is worth caching. */
  levels: z.int().min(2).default(8),
});

/** `sigma` is out of 255. */
export const noiseOptions = z.strictObject({
  prob: probability.default(1),
  sigma: range(z.number().min(0)),
});

export function drawQuality(
  { quality, levels }: z.output<typeof jpegOptions>,
  random: Random,
): number {
  const [low, high] = quality;
  return Math.round(low + ((high - low) * random.integer(0, levels - 1)) / (levels - 1));
}

/** Passes RGB pixels through a real JPEG file, with the halved colour resolution that most have. */
export async function compress(pixels: PixelArray, quality: number): Promise<PixelArray> {
  const [height, width] = pixels.shape;
  const image = new Image({ width, height, channels: 3, data: toBytes(pixels).data });
  const file = await image.encode('jpeg', { quality, chromaSubsampling: '4:2:0' });
  return toRgb(toPixelArray(await readImage(file)));
}

/** Adds Gaussian noise to every channel, and rounds to 8 bits as a file would. */
export function addNoise(pixels: PixelArray, sigma: number, random: Random): PixelArray {
  const { shape, data } = toBytes(pixels);
  const normals = (normalTable ??= drawNormalTable());
  const noisy = new Uint8ClampedArray(data.length);
  for (let i = 0; i < data.length; i++) {
    noisy[i] = data[i] + sigma * normals[random.integer(0, NORMAL_TABLE_LENGTH - 1)];
  }
  return { shape, data: new Uint8Array(noisy.buffer) };
}

/** Picking from a table spares a logarithm and a cosine a value. Opposite pairs make its mean 0. */
function drawNormalTable(): Float32Array {
  const random = new Random('normal table');
  const half = Array.from({ length: NORMAL_TABLE_LENGTH / 2 }, () => random.normal());
  return Float32Array.from(half.flatMap((value) => [value, -value]));
}
