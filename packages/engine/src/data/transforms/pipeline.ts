import { arrayOf, type DataSample, nameOf, type PixelArray } from '@limpid/core/contracts';
import { mapFrames } from '@limpid/core/pixels';
import type { BuildContext, ComponentConfig } from '@limpid/core/registry';
import { LimpidError } from '@limpid/fileio/base';
import { z } from 'zod';

import type { Transform } from '../dataset.js';

/** The names of one or more arrays. */
export const keyList = z.union([z.string().transform((key) => [key]), z.array(z.string()).min(1)]);

/** Builds a dataset's `pipeline` option into one transform. Errors name the step and the sample. */
export function buildPipeline(
  configs: readonly ComponentConfig[],
  context: BuildContext,
  key = 'pipeline',
): Transform {
  const steps = configs.map((config, index) => context.build('transform', config, key, index));

  return async (first, random) => {
    let sample = first;
    for (const [index, step] of steps.entries()) {
      try {
        sample = await step(sample, random);
      } catch (cause) {
        const place = `${configs[index].type} on ${nameOf(first)}`;
        throw cause instanceof LimpidError
          ? new LimpidError(`${place}: ${cause.message}`, { cause })
          : cause;
      }
    }
    return sample;
  };
}

/** A copy of a sample in which `change` has replaced the named images, or each frame of a clip. */
export function mapArrays(
  sample: DataSample,
  keys: readonly string[],
  change: (pixels: PixelArray) => PixelArray,
): DataSample {
  const changed = Object.fromEntries(
    keys.map((key) => [key, mapFrames(arrayOf(sample, key), change)]),
  );
  return { arrays: { ...sample.arrays, ...changed }, meta: sample.meta };
}
