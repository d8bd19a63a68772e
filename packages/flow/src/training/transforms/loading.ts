import type { DataSample, PixelArray } from '@limpid/core/contracts';
import { toBytes, toFloat, toGrey, toPixelArray, toRgb } from '@limpid/core/pixels';
import { defineComponent } from '@limpid/core/registry';
import { backendArguments } from '@limpid/engine/data';
import { LimpidError } from '@limpid/fileio/base';
import { readFlow } from '@limpid/fileio/flow';
import { readStoredImage } from '@limpid/fileio/storage';
import { z } from 'zod';

import { toFlowArray } from '../../field/arrays.js';
import { type Arrays, commonSize, DIRECTIONS, FRAMES, withArrays } from './sample-arrays.js';

const backendArgs = backendArguments.meta({ configKey: ['backend_args', 'file_client_args'] });

const COLOUR_TYPES = {
  color: toBytes,
  grayscale: (pixels: PixelArray) => toBytes(toGrey(pixels)),
  unchanged: (pixels: PixelArray) => pixels,
};

/** Frames always have three channels, because every network takes three. */
export const loadImageFromFile = defineComponent({
  kind: 'transform',
  scope: 'mmflow',
  name: 'LoadImageFromFile',
  options: z.strictObject({
    toFloat32: z.boolean().default(false),
    colorType: z.enum(['color', 'grayscale', 'unchanged']).default('color'),
    backendArgs,
    // These all decode to the same pixels, and Limpid has one decoder.
    imdecodeBackend: z.enum(['cv2', 'pillow', 'turbojpeg', 'tifffile']).optional(),
  }),

  create: (options) => async (sample) => {
    const frames: Arrays = {};
    for (const key of FRAMES) {
      const image = await readStoredImage(pathOf(sample, key, 'frame'), options.backendArgs);
      const frame = toRgb(COLOUR_TYPES[options.colorType](toPixelArray(image)));
      frames[key] = options.toFloat32 ? toFloat(frame) : frame;
    }
    return checked(withArrays(sample, frames));
  },
});

/** A flow file that leaves some vectors unknown gives a mask. With `sparse`, every file does. */
export const loadAnnotations = defineComponent({
  kind: 'transform',
  scope: 'mmflow',
  name: 'LoadAnnotations',
  options: z.strictObject({
    withOcc: z.boolean().default(false),
    sparse: z.boolean().default(false),
    backendArgs,
  }),

  create: (options) => async (sample) => {
    const truths: Arrays = {};
    const directions = 'flow_bw_path' in sample.meta ? DIRECTIONS : DIRECTIONS.slice(0, 1);

    for (const keys of directions) {
      const field = await readFlow(pathOf(sample, keys.flow, 'flow'), options);
      truths[keys.flow] = toFlowArray(field);

      if (field.valid ?? options.sparse) {
        const { width, height, valid } = field;
        const data = valid ? new Float32Array(valid) : new Float32Array(width * height).fill(1);
        truths[keys.valid] = { shape: [height, width, 1], data };
      }
      if (options.withOcc) {
        const path = pathOf(sample, keys.occ, 'occlusion');
        const image = await readStoredImage(path, options.backendArgs);
        truths[keys.occ] = toFloat(toGrey(toPixelArray(image)));
      }
    }
    return checked(withArrays(sample, truths));
  },
});

function pathOf({ meta }: DataSample, key: string, kind: string): string {
  const path = meta[`${key.replace(/_gt$/, '')}_path`];
  if (typeof path !== 'string') {
    throw new LimpidError(`the dataset has no ${kind} file to load as "${key}"`);
  }
  return path;
}

/** The two steps may come in either order, and the later one checks the sizes of all. */
function checked(sample: DataSample): DataSample {
  if ('img1' in sample.arrays && sample.meta.sizing === undefined) {
    commonSize(sample);
  }
  return sample;
}
