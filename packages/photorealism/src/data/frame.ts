/** Readers for the four files of a frame. */
import type { PixelArray } from '@limpid/core/contracts';
import { resize, toPixelArray, toRgb } from '@limpid/core/pixels';
import { LimpidError } from '@limpid/fileio/base';
import { readImage, readLabelImage, type Size } from '@limpid/fileio/image';
import { toFloat16, toFloat32 } from '@limpid/fileio/serialization';

import { firstNonFinite, readArrays, writeArrays, wrongShape } from './arrays.js';
import { classMasks, ROBUST_CLASSES } from './classes.js';
import { columnOf, type FrameFiles } from './file-list.js';

/** What the generator reads, all of one size. */
export interface RenderedFrame {
  readonly picture: PixelArray;
  readonly gbuffers: PixelArray;
  readonly masks: PixelArray;
}

export async function readRenderedFrame(files: FrameFiles): Promise<RenderedFrame> {
  const picture = await readPicture(files.picture);
  const size = sizeOf(picture);
  return {
    picture,
    gbuffers: await readGBuffers(columnOf(files, 'gbuffers'), size),
    masks: await readClassMasks(columnOf(files, 'trueLabels'), size),
  };
}

export function sizeOf({ shape: [height, width] }: PixelArray): Size {
  return { height, width };
}

/** RGB, of 8 or 16 bits. */
export async function readPicture(path: string): Promise<PixelArray> {
  return toRgb(toPixelArray(await readImage(path)));
}

/** One channel of class ids. */
export async function readLabels(path: string, size?: Size): Promise<PixelArray> {
  const { height, width, data } = await readLabelImage(path);
  const labels = { shape: [height, width, 1], data };
  return size ? resize(labels, size, { filter: 'nearest', like: 'pillow' }) : labels;
}

/** MSeg's class ids, as bytes. A map made at a lower resolution is stretched to `size`. */
export async function readRobustLabels(path: string, size?: Size): Promise<PixelArray> {
  const { shape, data } = await readLabels(path, size);
  for (let i = 0; i < data.length; i++) {
    if (data[i] >= ROBUST_CLASSES) {
      throw new LimpidError(
        `${path} holds the class id ${data[i]}, and robust labels run from 0 to ${ROBUST_CLASSES - 1}. ` +
          "Use the grey maps of MSeg's universal taxonomy.",
      );
    }
  }
  return { shape, data: data instanceof Uint8Array ? data : new Uint8Array(data) };
}

/** The masks of the material classes, from a map of Cityscapes ids, resized smoothly to `size`. */
export async function readClassMasks(path: string, size?: Size): Promise<PixelArray> {
  const masks = classMasks(await readLabels(path));
  return size ? resize(masks, size, { filter: 'bilinear', like: 'pillow' }) : masks;
}

/** Floats of [height, width, channels], as stored. It is an error if they are not of `size`. */
export async function readGBuffers(path: string, size?: Size): Promise<PixelArray> {
  const [array] = await readArrays(path, ['data']);
  const [height, width, channels = 1, ...more] = array.shape;
  const fits = !size || (height === size.height && width === size.width);
  if (array.shape.length < 2 || more.length > 0 || array.data.length === 0 || !fits) {
    const sides = size ? `${size.height}, ${size.width}` : 'height, width';
    throw wrongShape(path, 'data', array, `[${sides}, channels] like its picture`);
  }

  const data = toFloat32(array);
  const bad = firstNonFinite(data);
  if (bad >= 0) {
    throw new LimpidError(
      `${path}: channel ${bad % channels} of the G-buffers holds ${data[bad]}. ` +
        'Store finite values, such as the inverse of an endless depth.',
    );
  }
  return { shape: [height, width, channels], data };
}

/** Stores them as float16. */
export function writeGBuffers(path: string, { shape, data }: PixelArray): Promise<void> {
  const halves = toFloat16(data instanceof Float32Array ? data : new Float32Array(data));
  return writeArrays(path, { data: { dtype: 'float16', shape: [...shape], data: halves } });
}

export function requireRoomForCrop(path: string, { width, height }: Size, side: number): void {
  if (Math.min(width, height) < side) {
    throw new LimpidError(
      `${path} is ${width} × ${height}, too small for crops of ${side} pixels.`,
    );
  }
}
