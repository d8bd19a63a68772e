import type { PixelArray } from '@limpid/core/contracts';
import {
  crop,
  stackFrames,
  toFloat,
  toGrey,
  toLuma,
  toPixelArray,
  toRgb,
} from '@limpid/core/pixels';
import { defineComponent } from '@limpid/core/registry';
import { LimpidError } from '@limpid/fileio/base';
import { readStoredImage } from '@limpid/fileio/storage';
import { z } from 'zod';

import type { Transform } from '../dataset.js';
import { backendArguments } from '../datasets/file-options.js';
import { PixelCache } from '../pixel-cache.js';

const options = z.strictObject({
  key: z.string(),
  colorType: z.enum(['color', 'grayscale', 'unchanged']).default('color'),
  channelOrder: z.enum(['bgr', 'rgb']).default('bgr'),
  toFloat32: z.boolean().default(false),
  toYChannel: z.boolean().default(false),
  saveOriginalImg: z.boolean().default(false),
  useCache: z.boolean().default(false),
  backendArgs: backendArguments,
  // These all decode to the same pixels, and Limpid has one decoder.
  imdecodeBackend: z.enum(['cv2', 'pillow', 'turbojpeg', 'tifffile']).optional(),
});

const frameList = z.array(z.string()).optional();

/**
 * Reads `KEY_path`, or the files in `KEY_frames` as a clip. Pixels stay RGB. A `bgr` order is
 * noted, and the data preprocessor swaps them for the model.
 */
export const loadImageFromFile = defineComponent({
  kind: 'transform',
  scope: 'mmagic',
  name: 'LoadImageFromFile',
  options,
  create: imageLoader,
});

/** Reads one file that holds two images side by side, as `img_A` on the left and `img_B`. */
export const loadPairedImageFromFile = defineComponent({
  kind: 'transform',
  scope: 'mmagic',
  name: 'LoadPairedImageFromFile',
  options: options.extend({ domainA: z.string().default('A'), domainB: z.string().default('B') }),

  create({ domainA, domainB, ...given }) {
    const { key, channelOrder, saveOriginalImg } = given;
    const loadWhole = imageLoader(given);

    return async (sample, random) => {
      const loaded = await loadWhole(sample, random);
      const [arrays, meta] = [{ ...loaded.arrays }, { ...loaded.meta }];
      const [height, fullWidth] = arrays[key].shape;
      if (fullWidth % 2 !== 0) {
        throw new LimpidError(
          `two images side by side have an even width, but this file's is ${fullWidth}.`,
        );
      }

      const width = fullWidth / 2;
      for (const [side, name] of [`img_${domainA}`, `img_${domainB}`].entries()) {
        arrays[name] = crop(loaded.arrays[key], { top: 0, left: side * width, height, width });
        meta[`${name}_path`] = meta[`${key}_path`];
        meta[`${name}_channel_order`] = channelOrder;
        if (saveOriginalImg) {
          arrays[`ori_${name}`] = arrays[name];
        }
      }
      return { arrays, meta };
    };
  },
});

function imageLoader(given: z.output<typeof options>): Transform {
  const { key, channelOrder, saveOriginalImg } = given;
  const cache = given.useCache ? new PixelCache() : undefined;

  const read = (path: string): Promise<PixelArray> =>
    cache?.obtain(path, () => load(path, given)) ?? load(path, given);

  return async ({ arrays, meta }) => {
    const path = meta[`${key}_path`];
    if (typeof path !== 'string') {
      throw new LimpidError(`there is no file for "${key}". Give it a folder in data_prefix.`);
    }

    const frames = frameList.parse(meta[`${key}_frames`]);
    const pixels = frames
      ? stackFrames(await Promise.all(frames.map(read)), frames)
      : await read(path);
    return {
      arrays: { ...arrays, [key]: pixels, ...(saveOriginalImg && { [`ori_${key}`]: pixels }) },
      meta: {
        ...meta,
        [`ori_${key}_shape`]: pixels.shape,
        [`${key}_channel_order`]: channelOrder,
      },
    };
  };
}

async function load(path: string, given: z.output<typeof options>): Promise<PixelArray> {
  const stored = toPixelArray(await readStoredImage(path, given.backendArgs));
  if (given.toYChannel) {
    return toLuma(toRgb(stored));
  }

  const pixels = { color: toRgb, grayscale: toGrey, unchanged: () => stored }[given.colorType](
    stored,
  );
  return given.toFloat32 ? toFloat(pixels) : pixels;
}
